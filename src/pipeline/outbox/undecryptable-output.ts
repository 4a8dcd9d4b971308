import type { DateTime } from "luxon";
import type { Site } from "../../site/site.js";
import { toDbTime } from "../../system/clock.js";
import { isFirstTime } from "../../store/first-time.js";
import type { Db } from "../../store/tables.js";
import { openProblem } from "../../contract/problems.js";
import { failedOutput } from "../../site/output-problems.js";
import { announceFile, addTimelineEvent } from "../../contract/file-events.js";
import type { Undecryptable } from "../processing/stage-output.js";
import { reviewCollectionProblem } from "../../contract/collection.js";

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
  await reviewCollectionProblem({ db, config, now }, file, `${file.name} has failed.`);
  const detail = `The file that ${sender} sent cannot be decrypted. ${cause} Restore the key, and resend this file.`;
  await addTimelineEvent(db, { file_id: file.id, event: "Set aside", detail, staff_only: 1 }, now);
  const problem = failedOutput(
    file,
    `What ${sender} sent in ${arrivalId} cannot be decrypted. ${cause}\nEach such file is marked failed, and all others are delivered. batchdock problems lists them.`,
  );
  const subject = `files from ${sender} cannot be passed on to ${file.partner}`;
  // A batch may have thousands of images, and one mail speaks for all.
  const quietly = !(await isFirstTime(db, `set-aside/${arrivalId}/${file.partner}`));
  await openProblem({ db, config, now }, { ...problem, subject }, { quietly });
}
