// A backup is a folder with the layout of a site. Its manifest is written last, and so proves that it is complete.
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { dirname, isAbsolute, join, normalize } from "node:path";
import { z } from "zod";
import { readTextLines } from "../records/lines.js";
import { fileSource } from "../system/bytes.js";
import { makeFolder, writeSynced } from "../system/durable.js";
import { UserError } from "../system/errors.js";

export const MANIFEST = "backup.jsonl";

/** The backup's copy has another name, so that nobody starts a hub in the backup itself. */
export const SAVED_CONFIG = "batchdock.yaml.saved";

const header = z.object({ version: z.literal(1), madeAt: z.string(), hasKeys: z.boolean() });
const item = z.object({
  path: z.string().refine((path) => !isAbsolute(path) && !normalize(path).startsWith("..")),
  /** Absent for a folder. */
  sha256: z.string().optional(),
  changedMs: z.number().optional(),
});

export type ManifestHeader = z.infer<typeof header>;
export type ManifestItem = z.infer<typeof item>;

export async function readManifest(backup: string): Promise<{ header: ManifestHeader; items: ManifestItem[] }> {
  const source = await fileSource(join(backup, MANIFEST)).catch(() => {
    throw new UserError(`${backup} has no ${MANIFEST}, so it is not a backup, or is an incomplete one.`);
  });
  const values: string[] = [];
  for await (const lines of readTextLines(source, { maxRecordBytes: 1 << 16 }))
    for (const { text } of lines) values.push(text);
  try {
    const [first, ...rest] = values.map((text): unknown => JSON.parse(text));
    const { count } = z.object({ count: z.int() }).parse(rest.pop());
    return { header: header.parse(first), items: z.array(item).length(count).parse(rest) };
  } catch {
    throw new UserError(`${join(backup, MANIFEST)} is damaged, or of a newer format than version 1.`);
  }
}

export function* manifestText(first: ManifestHeader, items: ManifestItem[]): Generator<Buffer> {
  const lines = [first, ...items, { count: items.length }];
  for (let start = 0; start < lines.length; start += 1000) {
    yield Buffer.from(
      lines
        .slice(start, start + 1000)
        .map((line) => `${JSON.stringify(line)}\n`)
        .join(""),
    );
  }
}

/** Returns the content's SHA-256. The caller syncs the folder. */
export async function copyHashed(from: string, to: string, mode: number): Promise<string> {
  const hash = createHash("sha256");
  async function* content(): AsyncGenerator<Buffer> {
    for await (const chunk of createReadStream(from, { highWaterMark: 1 << 20 }) as AsyncIterable<Buffer>) {
      hash.update(chunk);
      yield chunk;
    }
  }
  await makeFolder(dirname(to));
  await writeSynced(to, content(), mode);
  return hash.digest("hex");
}
