import type { DateTime } from "luxon";
import { folderOf } from "../../exchanges/index.js";
import { enqueue, mailboxQueue } from "../../contract/delivery.js";
import { announceFile } from "../../contract/file-events.js";
import { rejectedOutcome, type Outcome } from "../../records/findings.js";
import { toDbTime } from "../../system/clock.js";
import { countForDeadlines } from "../../site/expected/deadlines.js";
import type { Site } from "../../site/site.js";
import { saveMeasures } from "../../store/measures.js";
import type { Db, FileRow } from "../../store/tables.js";
import { printable } from "../../system/text.js";
import { Contents } from "../../contract/contents.js";
import { updateArrivalProblems } from "../../site/arrival-problems.js";
import { countVerdict } from "../../store/verdict.js";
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
  const counted = db.selectFrom("findings").where("file_id", "=", file.id).groupBy(["file_id", "code"]);
  await db
    .insertInto("finding_counts")
    .columns(["file_id", "code", "severity", "count"])
    .expression(
      counted.select(({ fn }) => ["file_id", "code", fn.min("severity").as("severity"), fn.countAll().as("count")]),
    )
    .execute();
  await announceFile(db, site.config, { ...file, ...result }, now);
  await countForDeadlines({ db, config: site.config, now }, { ...file, ...result });
  if (file.open_trigger)
    await enqueue(db, mailboxQueue(file.partner), { kind: "marker", fileId: file.id, staged: false });

  const name = printable(file.name);
  const partner = site.config.partners.get(file.partner);
  if (partner) await mailArrival({ db, config: site.config, now }, partner, { ...file, ...result });
  await countVerdict(db, { ...file, ...result }, 1);
  await updateArrivalProblems(
    { db, config: site.config, keyring: site.keyring.refreshed(), now },
    { ...file, ...result },
    contents,
  );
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
