// A file has at most one problem for not being applied or delivered, and its row says whether that has been dealt with.
import { findFile } from "../store/files.js";
import { toDbTime } from "../system/clock.js";
import { recordCollection } from "./collection.js";
import { addTimelineEvent } from "./file-events.js";
import type { ProblemContext } from "./problem-events.js";

export function fileProblemKey(fileId: string): string {
  return `file/${fileId}`;
}

export function unusualProblemKey(fileId: string): string {
  return `unusual/${fileId}`;
}

/** Nobody need do more about the file: no correction is awaited, and retention may remove it even if it failed. */
export async function settleFile({ db, now }: ProblemContext, fileId: string): Promise<void> {
  await db.deleteFrom("corrections").where("file_id", "=", fileId).execute();
  await db
    .updateTable("files")
    .set({ dismissed_at: toDbTime(now) })
    .where("id", "=", fileId)
    .where("status", "=", "failed")
    .execute();
}

/** Follows the sign-off of the file's problem. For an unconfirmed push, that means that the partner has it. */
export async function signOffFile(context: ProblemContext, id: string, by: string): Promise<void> {
  const { db, now } = context;
  await settleFile(context, id);
  // The next failure of the file is another problem.
  await db.updateTable("problems").set({ key: null }).where("key", "=", fileProblemKey(id)).execute();
  const file = await findFile(db, id);
  if (file?.status !== "delivered" || !file.unconfirmed) return;
  await db.updateTable("files").set({ unconfirmed: 0 }).where("id", "=", id).execute();
  await addTimelineEvent(db, { file_id: id, event: "Receipt confirmed", detail: `By ${by}`, staff_only: 1 }, now);
  await recordCollection(context, id, "Pushed, and confirmed by an operator");
}
