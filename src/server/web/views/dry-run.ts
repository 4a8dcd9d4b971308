import type { z } from "zod";
import type { Partner } from "../../../config/schema.js";
import { roleOf } from "../../../exchanges/index.js";
import type { DryRun } from "../../../pipeline/processing/dry-run.js";
import { Scratch } from "../../../store/scratch.js";
import { formatSize, upTo, type Bytes } from "../../../system/bytes.js";
import { KeyedQueue } from "../../../system/keyed-queue.js";
import { plural, printable } from "../../../system/text.js";
import { HttpError, type RequestContext } from "../request-context.js";
import { recordOf } from "./findings.js";
import type { verdictSchema } from "./schemas.js";

export type Verdict = z.infer<typeof verdictSchema>;

export type Uploads = AsyncIterable<{ name: string; content: Bytes }> | { name: string; content: Bytes }[];

/** One at a time, so that checks cannot take the threads that real files need. */
const checking = new KeyedQueue();

export async function checkFiles(context: RequestContext, partner: Partner, uploads: Uploads): Promise<Verdict> {
  const { paths, keyring } = context.web.hub.site;
  const scratch = new Scratch(paths.scratch, keyring);
  try {
    return await checkSaved(context, partner, { files: await saveUploads(context, scratch, uploads) });
  } finally {
    await scratch.remove();
  }
}

export async function saveUploads(
  { config }: RequestContext,
  scratch: Scratch,
  uploads: Uploads,
): Promise<DryRun["files"]> {
  const { checkBytes } = config.web;
  const { mailboxEntries } = config.limits;
  const tooLarge = (): Error =>
    new HttpError(
      413,
      `A check accepts at most ${formatSize(checkBytes)} (web.checkBytes). For larger files, use batchdock validate.`,
    );
  const files = new Map<string, DryRun["files"][number]>();
  let room = checkBytes;
  for await (const { name, content } of uploads) {
    if (files.has(name)) throw new HttpError(400, `Two of the files are named ${printable(name)}.`);
    if (files.size === mailboxEntries)
      throw new HttpError(
        413,
        `A mailbox holds at most ${plural(mailboxEntries, "file")} (limits.mailboxEntries). Split the batch.`,
      );
    const { size, path } = await scratch.save(name, upTo(content, room, tooLarge));
    files.set(name, { name, size, path });
    room -= size;
  }
  if (files.size === 0) throw new HttpError(400, "Choose a file to check.");
  // The hub reads a batch's files in the order of their names.
  return [...files.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

export async function checkSaved(
  { web }: RequestContext,
  partner: Partner,
  saved: Omit<DryRun, "partnerId">,
): Promise<Verdict> {
  const { format, verdict, counts, findingCount, findings } = await checking.run("check", () =>
    web.hub.workers.run("checkAsDryRun", { partnerId: partner.id, ...saved }),
  );
  const shown = findings.map(
    ({ severity, code, file, line = null, field = null, requestId, place, message, excerpt }) => ({
      severity,
      code,
      file: file || null,
      line,
      field,
      requestId,
      place,
      message,
      record: recordOf(excerpt, field),
    }),
  );
  return { format, verdict, counts, findingCount, findings: shown, notChecked: roleOf(partner).sends.notChecked };
}
