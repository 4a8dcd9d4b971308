import type { DateTime } from "luxon";
import { folderOf } from "../../exchanges/index.js";
import { enqueue, mailboxQueue } from "../../contract/delivery.js";
import { announceFile } from "../../contract/file-events.js";
import type { ProblemContext } from "../../contract/problem-events.js";
import { rejectedOutcome, type Outcome } from "../../records/findings.js";
import { toDbTime } from "../../system/clock.js";
import { countForDeadlines } from "../../site/expected/deadlines.js";
import type { Site } from "../../site/site.js";
import { countFindings } from "../../store/files.js";
import { saveMeasures } from "../../store/measures.js";
import { recordMilestone } from "../../store/milestones.js";
import type { Db, FileRow } from "../../store/tables.js";
import { Contents } from "../../contract/contents.js";
import { updateArrivalProblems } from "../../site/arrival-problems.js";
import { countVerdict } from "../../store/verdict-sql.js";
import { verdictOf } from "../../store/verdict.js";
import { mailArrival } from "./arrival-mail.js";

export type FinalStatus = "processed" | "rejected" | "failed";

/**
 * Records an arrival's result, and queues its marker and its mail. It is the last step of the arrival's transaction.
 */
export async function finishArrival(
  db: Db,
  site: Site,
  file: FileRow,
  { status, outcome, contents, now }: { status: FinalStatus; outcome: Outcome; contents: Contents; now: DateTime },
): Promise<void> {
  const context = { db, config: site.config, keyring: site.keyring.refreshed(), now };
  const finished = await recordResult(context, file, status, outcome);
  if (verdictOf(finished) === "accepted")
    await recordMilestone(db, { partner: file.partner, step: "accepted", at: toDbTime(now), file_id: file.id });
  const partner = site.config.partners.get(file.partner);
  if (partner) await mailArrival(context, partner, finished);
  await updateArrivalProblems(context, finished, contents);
}

/** The part of `finishArrival` that sends no mail and opens no problem. Returns the file's new row. */
export async function recordResult(
  context: ProblemContext,
  file: FileRow,
  status: FinalStatus,
  outcome: Outcome,
): Promise<FileRow> {
  const { db, config, now } = context;
  const result = {
    status,
    format: outcome.format,
    series: outcome.series ?? "",
    ...outcome.counts,
    has_errors: Number(outcome.verdict === "partial"),
    finished_at: toDbTime(now),
  };
  await db.updateTable("files").set(result).where("id", "=", file.id).execute();
  await saveMeasures(db, file.id, outcome.measures);
  await countFindings(db, file.id);
  const finished = { ...file, ...result };
  await announceFile(db, config, finished, now);
  await countForDeadlines(context, finished);
  if (file.open_trigger)
    await enqueue(db, mailboxQueue(file.partner), { kind: "marker", fileId: file.id, staged: false });
  await countVerdict(db, finished, 1);
  return finished;
}

/** Marks an arrival failed because of an error in the hub, and not in the partner's file. */
export async function failArrival(
  db: Db,
  site: Site,
  file: FileRow,
  { now, unreadable, message }: { now: DateTime; unreadable: boolean; message: string },
): Promise<void> {
  const partner = site.config.partners.get(file.partner);
  const accessCode = (partner && folderOf(partner, file.folder)?.inbox?.accessErrorCode) ?? "UNREADABLE";
  const code = unreadable ? accessCode : "HANDLER_FAILED";
  await db.insertInto("findings").values({ file_id: file.id, position: 1, severity: "error", code, message }).execute();
  await finishArrival(db, site, file, {
    status: "failed",
    outcome: rejectedOutcome(null),
    contents: new Contents(),
    now,
  });
}
