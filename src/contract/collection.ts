// Records that a partner has an output, and keeps the problems of outputs that nobody has collected.
//
// Outputs that are overdue join their partner's open problem, so a partner that stops fetching has one problem however
// many files wait. Signing it off covers only the files that it had then: the next overdue file opens a new one.
import type { Config } from "../config/schema.js";
import { lockPipeline } from "../store/locks.js";
import { recordMilestone } from "../store/milestones.js";
import type { Db, FileRow } from "../store/tables.js";
import { toDbTime } from "../system/clock.js";
import { labelledTime } from "../system/labelled-time.js";
import { plural } from "../system/text.js";
import { addTimelineEvent, announceCollection } from "./file-events.js";
import type { ProblemContext } from "./problem-events.js";
import { clearProblem, openProblem } from "./problems.js";

export const NOT_COLLECTED = "not-collected/";
/** These two are read back from stored timelines, so they must not be reworded. */
export const COLLECTED_EVENT = "Collected";
export const DELETED_EVENT = "Deleted without a whole download";
const MAX_NAMED = 5;

/** Only the first collection of a delivery is recorded. `how` is for the timeline: "Downloaded from 192.0.2.7". */
export async function recordCollection(context: ProblemContext, fileId: string, how: string): Promise<void> {
  const { db, config, now } = context;
  const file = await db
    .updateTable("files")
    .set({ collected_at: toDbTime(now) })
    .where("id", "=", fileId)
    .where("collected_at", "is", null)
    .returningAll()
    .executeTakeFirst();
  if (!file) return;
  await recordMilestone(db, { partner: file.partner, step: "collected", at: toDbTime(now), file_id: fileId });
  await db.deleteFrom("partial_downloads").where("file_id", "=", fileId).execute();
  const detail = [how, describeDelivered(file)].join(". ");
  await addTimelineEvent(db, { file_id: fileId, event: COLLECTED_EVENT, detail, staff_only: 0 }, now);
  // A quick partner can be ahead of the record of the delivery, which then announces both.
  if (file.status === "delivered") await announceCollection(db, config, file);
  await reviewCollectionProblem(context, file, `${file.partner} has collected ${file.name}.`);
}

export function describeDelivered({ name, delivered_bytes: bytes, delivered_sha256: hash }: FileRow): string {
  return bytes === null ? name : `${name}, ${plural(bytes, "byte")}, SHA-256 ${hash ?? ""}`;
}

/** For a resend. An output stays in its open problem until it is collected, since sending it again proves nothing. */
export async function forgetDelivery(db: Db, file: FileRow): Promise<void> {
  const key = file.collection_problem;
  const open = db.selectFrom("problems").select("id").where("closed_at", "is", null);
  const stays = key !== null && !file.collected_at && (await open.where("key", "=", key).executeTakeFirst());
  const blank = { delivered_to: null, delivered_bytes: null, delivered_sha256: null, stamp: null, collected_at: null };
  await db
    .updateTable("files")
    .set({ ...blank, collection_problem: stays ? key : null })
    .where("id", "=", file.id)
    .execute();
  await db.deleteFrom("partial_downloads").where("file_id", "=", file.id).execute();
}

/** Rewrites the output's problem for the files that are left in it. With none left, it clears it, with `how`. */
export async function reviewCollectionProblem(
  context: ProblemContext,
  { partner, collection_problem: key }: Pick<FileRow, "partner" | "collection_problem">,
  how: string,
): Promise<void> {
  if (key === null) return;
  const { db, config } = context;
  await lockPipeline(db);
  const left = db
    .selectFrom("files")
    .where("collection_problem", "=", key)
    .where("collected_at", "is", null)
    .where("status", "in", ["waiting", "delivered"]);
  const named = await left.selectAll().orderBy("position").limit(MAX_NAMED).execute();
  const [oldest] = named;
  if (!oldest) return clearProblem(context, key, how);
  const { count } = await left.select((eb) => eb.fn.countAll<number>().as("count")).executeTakeFirstOrThrow();
  const lines: string[] = [];
  for (const file of named) lines.push(await describeUncollected(db, config, file));
  if (count > named.length) lines.push(`And ${count - named.length} more.`);
  const others = count > 1 ? ` and ${plural(count - 1, "other file")}` : "";
  const hours = config.partners.get(partner)?.collectWithinHours;
  await openProblem(context, {
    key,
    kind: "not-collected",
    severity: "warning",
    partner,
    fileId: oldest.id,
    summary: `${partner} has not collected ${oldest.name}${others}`,
    cause: [`No whole download came ${hours ? `within ${plural(hours, "hour")}` : "in time"}.`, ...lines].join("\n"),
    nextStep: `Ask ${partner} to download ${count > 1 ? "them" : "it"}. If a file is gone from the mailbox, send it again with batchdock resend ID.`,
  });
}

async function describeUncollected(db: Db, { timeZone }: Config, file: FileRow): Promise<string> {
  const what = `${file.folder}/${file.name} (${file.id})`;
  if (file.finished_at === null) return `${what} is being sent again.`;
  const deletion = await db
    .selectFrom("file_events")
    .select("at")
    .where("file_id", "=", file.id)
    .where("event", "=", DELETED_EVENT)
    .where("at", ">=", file.finished_at)
    .executeTakeFirst();
  const deleted = deletion ? `, and ${file.partner} deleted it at ${labelledTime(deletion.at, timeZone)}` : "";
  return `${what} was delivered at ${labelledTime(file.finished_at, timeZone)}${deleted}.`;
}
