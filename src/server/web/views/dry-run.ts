import type { z } from "zod";
import type { Partner } from "../../../config/schema.js";
import { roleOf } from "../../../exchanges/index.js";
import type { DryRun } from "../../../pipeline/processing/dry-run.js";
import { Scratch } from "../../../store/scratch.js";
import { formatSize, upTo, type Bytes } from "../../../system/bytes.js";
import { KeyedQueue } from "../../../system/keyed-queue.js";
import { HttpError, type RequestContext } from "../request-context.js";
import type { verdictSchema } from "./schemas.js";

export type Verdict = z.infer<typeof verdictSchema>;

/** One at a time, so that checks cannot take the threads that real files need. */
const checking = new KeyedQueue();

export async function checkFiles(
  context: RequestContext,
  partner: Partner,
  uploads: AsyncIterable<{ name: string; content: Bytes }> | { name: string; content: Bytes }[],
): Promise<Verdict> {
  const { site, workers } = context.web.hub;
  const { checkBytes } = site.config.web;
  const tooLarge = (): Error =>
    new HttpError(
      413,
      `A check accepts at most ${formatSize(checkBytes)} (web.checkBytes). For larger files, use batchdock validate.`,
    );
  const scratch = new Scratch(site.paths.scratch, site.keyring);
  try {
    const files: DryRun["files"] = [];
    let room = checkBytes;
    for await (const { name, content } of uploads) {
      const { size, path } = await scratch.save(name, upTo(content, room, tooLarge));
      files.push({ name, size, path });
      room -= size;
    }
    const { format, verdict, counts, findingCount, findings } = await checking.run("check", () =>
      workers.run("checkAsDryRun", { partnerId: partner.id, files }),
    );
    const shown = findings.map(({ severity, code, file, line = null, field = null, requestId, place, message }) => ({
      severity,
      code,
      file: file || null,
      line,
      field,
      requestId,
      place,
      message,
    }));
    return { format, verdict, counts, findingCount, findings: shown, notChecked: roleOf(partner).sends.notChecked };
  } finally {
    await scratch.remove();
  }
}
