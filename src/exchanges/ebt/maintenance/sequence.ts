import type { Commit } from "../../../contract/commit.js";
import type { Arrival } from "../../../contract/exchange.js";
import { tablesOf } from "../books/tables.js";
import type { MaintenanceKind } from "./kind.js";
import { bytesOf, type FileError, type MaintenanceFile } from "./read.js";

/** Only accepted files are recorded, so a rejected file can be sent again with the same number. */
export async function duplicateError(
  { db }: Commit,
  kind: MaintenanceKind,
  { header, headerLine }: MaintenanceFile,
): Promise<FileError | undefined> {
  const earlier = await tablesOf(db)
    .selectFrom("ebt_batches")
    .select("file_id")
    .where("client", "=", header.clientNumber)
    .where("batch_id", "=", header.batchId)
    .where("sequence", "=", header.batchSequenceNumber)
    .executeTakeFirst();
  if (!earlier) return undefined;
  const message = `${header.batchId} ${header.batchSequenceNumber} was accepted before, as the file ${earlier.file_id}. A new file needs the next number.`;
  const code = `${kind.prefixes.header}007`;
  return {
    record: bytesOf(headerLine),
    finding: { severity: "error", code, line: headerLine.number, field: "batchSequenceNumber", message },
  };
}

/** Records an accepted file's number, and warns where numbers were skipped: a file may have been lost on its way. */
export async function recordBatch(
  commit: Commit,
  arrival: Arrival,
  { header, headerLine }: MaintenanceFile,
): Promise<void> {
  const db = tablesOf(commit.db);
  const { clientNumber: client, batchId, batchSequenceNumber: sequence } = header;
  const highest = await db
    .selectFrom("ebt_batches")
    .select("sequence")
    .where("client", "=", client)
    .where("batch_id", "=", batchId)
    .orderBy("sequence", "desc")
    .limit(1)
    .executeTakeFirst();
  await db.insertInto("ebt_batches").values({ client, batch_id: batchId, sequence, file_id: arrival.id }).execute();
  if (!highest || Number(sequence) <= Number(highest.sequence) + 1) return;

  const message = `${batchId} ${sequence} follows ${highest.sequence}. The files between them have not been accepted.`;
  await commit.report([
    { severity: "warning", code: "SEQUENCE_GAP", line: headerLine.number, field: "batchSequenceNumber", message },
  ]);
  await commit.notifyOperators({
    subject: `a gap in the sequence of files from ${arrival.partner.id}`,
    text: `A file from ${arrival.partner.id} was applied although earlier ones are missing.\nFor details, run: batchdock files ${arrival.id}`,
  });
}
