import type { DateTime } from "luxon";
import type { Site } from "../../site/site.js";
import { toDbTime } from "../../system/clock.js";
import { isFirstTime } from "../../store/first-time.js";
import type { Db } from "../../store/tables.js";
import { mailOperators } from "../../contract/delivery.js";
import { announceFile, addTimelineEvent } from "../../contract/file-events.js";
import type { Undecryptable } from "../processing/stage-output.js";

/**
 * Marks an output failed when no key decrypts its original. Left in the outbox, it would block every other sender's
 * files.
 */
export async function failUndecryptableOutput(
  { config }: Site,
  db: Db,
  fileId: string,
  { sender, arrivalId, cause }: Undecryptable,
  now: DateTime,
): Promise<void> {
  const failed = { status: "failed", finished_at: toDbTime(now), dismissed_at: null } as const;
  const file = await db
    .updateTable("files")
    .set(failed)
    .where("id", "=", fileId)
    .where("status", "=", "waiting")
    .returningAll()
    .executeTakeFirst();
  // It has been cancelled meanwhile.
  if (!file) return;
  await announceFile(db, config, file, now);
  const detail = `The file that ${sender} sent cannot be decrypted. ${cause} Restore the key, and resend this file.`;
  await addTimelineEvent(db, { file_id: file.id, event: "Set aside", detail, staff_only: 1 }, now);
  if (!(await isFirstTime(db, `set-aside/${arrivalId}/${file.partner}`))) return;
  await mailOperators(db, config, {
    subject: `files from ${sender} cannot be passed on to ${file.partner}`,
    text: `What ${sender} sent in ${arrivalId} cannot be decrypted. ${cause}\nThose files are marked failed, and all others are delivered. batchdock doctor lists them.\nRestore the key, and then run for each, as for this one: batchdock resend ${file.id}`,
  });
}
