import type { DateTime } from "luxon";
import type { Partner } from "../../../config/schema.js";
import type { Commit } from "../../../contract/commit.js";
import { FILE_NAME } from "../../../contract/notice.js";
import { fromDbTime, toDbTime } from "../../../system/clock.js";
import { storeSenderKey } from "../../../config/sender-keys.js";
import type { Period } from "../../../contract/exchange.js";
import { deliverApplications } from "../batches/deliver-applications.js";
import { LOG_LAYOUTS, writeLog, type LogEntry, type LogKind } from "./log-files.js";
import { logNames, renameUnfetchedLogs } from "./log-names.js";
import { logMessage, PASSED } from "./reception-messages.js";
import { CODE } from "../batches/reception.js";
import { OUTPUT, submitterSettingsOf, ZONE } from "../settings.js";
import { reportStrayFiles } from "../batches/stray-files.js";
import { addLogEntry, tablesOf, type BatchFileRow, type StoredCase } from "../tables.js";

/** Sends every submitter the three logs of the day that has ended, even if they are empty. */
export async function runNightlyJob(commit: Commit, period: Period): Promise<void> {
  for (const submitter of commit.partners("edits", "submitter")) {
    // For batches that were stored without the sender's key.
    await storeSenderKey(commit, submitter);
    await logFailedBatches(commit, submitter, period.cutoff);
    await reportStrayFiles(commit, submitter, period);
    await sendLogs(commit, submitter, period.cutoff);
  }
  await deliverApplications(commit);
}

/** A batch that failed with an internal error already has its .COB, and would otherwise appear in no log. */
async function logFailedBatches({ db }: Commit, submitter: Partner, cutoff: DateTime): Promise<void> {
  const unlogged = await tablesOf(db)
    .selectFrom("files")
    .selectAll()
    .where("partner", "=", submitter.id)
    .where("status", "=", "failed")
    .where("finished_at", "<", toDbTime(cutoff))
    .where((eb) =>
      eb.not(
        eb.exists(
          eb
            .selectFrom("edits_batch_files")
            .select("batch_id")
            .where("submitter", "=", submitter.id)
            .whereRef("batch_id", "=", "files.id"),
        ),
      ),
    )
    .orderBy("position")
    .execute();
  for (const file of unlogged) {
    const failure = "Unexpected EDITS Exception. Nothing of the batch was kept for the agency: send it again.";
    const times = { received_at: file.created_at, processed_at: file.finished_at ?? file.created_at };
    await addLogEntry(db, { submitter: submitter.id, batch_id: file.id, name: file.name, failure, ...times });
  }
}

async function sendLogs(commit: Commit, submitter: Partner, cutoff: DateTime): Promise<void> {
  const day = cutoff.minus({ hours: 12 });
  const { submitterId, logFormat } = submitterSettingsOf(submitter);
  const db = tablesOf(commit.db);
  const logged = { logged_on: day.toFormat("yyyyMMdd") };
  const inOrder = <Row extends { position: number }>(rows: Row[]): Row[] =>
    rows.sort((a, b) => a.position - b.position);
  const files = inOrder(
    await db
      .updateTable("edits_batch_files")
      .set(logged)
      .where("submitter", "=", submitter.id)
      .where("logged_on", "is", null)
      .where("processed_at", "<", toDbTime(cutoff))
      .returningAll()
      .execute(),
  );
  const decisions = inOrder(
    await db
      .updateTable("edits_decisions")
      .set(logged)
      .where("submitter", "=", submitter.id)
      .where("logged_on", "is", null)
      .where("processed_at", "<", toDbTime(cutoff))
      .returningAll()
      .execute(),
  );

  async function* receptions(): AsyncGenerator<LogEntry> {
    for (const file of files) {
      const cases = await db
        .selectFrom("edits_cases")
        .select("details")
        .where("batch_file", "=", file.position)
        .orderBy("position")
        .execute();
      yield {
        ...fileEntry(file),
        children: cases.map(({ details }) => caseEntry(submitterId, commit.keyring.unseal(details) as StoredCase)),
      };
    }
  }
  const date = day.toFormat("MMddyyyy");
  const send = (kind: LogKind, records: number, entries: AsyncIterable<LogEntry> | LogEntry[]): Promise<string> =>
    commit.send({
      partner: submitter,
      folder: OUTPUT,
      ...logNames(commit.config, submitter, kind, day),
      format: LOG_LAYOUTS[kind].name,
      records,
      content: writeLog(kind, logFormat, { submitterId, date }, entries),
      // One mail a night, once the last of the three is there.
      notice:
        kind === "decision"
          ? {
              event: "ready",
              subject: `EDITS logs ready: ${date}`,
              text: `The Batch Log, the Reception Log and ${FILE_NAME} are ready for you.`,
            }
          : null,
    });
  await renameUnfetchedLogs(commit, submitter, day.minus({ days: 1 }));
  await send("batch", files.length, files.map(fileEntry));
  await send("reception", files.length, receptions());
  await send(
    "decision",
    decisions.length,
    decisions.map(({ details }) => commit.keyring.unseal(details) as LogEntry),
  );
}

function fileEntry({ name, received_at, failure }: BatchFileRow): LogEntry {
  const dateReceived = fromDbTime(received_at, ZONE).toFormat("MMddyyyy");
  return {
    record: "batchFile",
    values: {
      fileName: name,
      dateReceived,
      status: failure === null ? "Passed" : "Failed",
      statusReason: failure ?? "",
    },
  };
}

function caseEntry(submitterId: string, { application: { row }, errors }: StoredCase): LogEntry {
  const messages = errors.length > 0 ? errors : [{ code: CODE.passed, message: PASSED }];
  return {
    record: "case",
    values: { providerNumber: submitterId, uniqueCaseId: row.caseNumber, caseName: row.caseName },
    children: messages.map(({ code, message }) => ({
      record: "message",
      values: { errorCode: code, errorMessage: logMessage(message) },
    })),
  };
}
