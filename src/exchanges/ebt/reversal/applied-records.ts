// The records of a benefit file that took effect. A refused record must never be among them: its document id may be
// another file's benefit.
import type { Commit } from "../../../contract/commit.js";
import type { ReversalRequest } from "../../../contract/reversal.js";
import { isError } from "../../../records/findings.js";
import { isAmongOwned, KEYS_PER_QUERY, pagesBy } from "../../../store/bulk.js";
import { findingsOf } from "../../../store/files.js";
import type { Spool } from "../../../store/spool.js";
import type { Db, FileRow } from "../../../store/tables.js";
import { fromDbTime } from "../../../system/clock.js";
import { chunksOf } from "../../../system/collections.js";
import { UserError } from "../../../system/errors.js";
import { loadBenefits } from "../books/benefits.js";
import { dayOf } from "../books/days.js";
import { tablesOf } from "../books/tables.js";
import { benefitDetail, type BenefitRow } from "../maintenance/benefit-rules.js";
import { MAINTENANCE_KINDS } from "../maintenance/kinds.js";
import { readMaintenanceFile } from "../maintenance/read.js";
import { settingsOf, ZONE } from "../settings.js";

export interface AppliedRecord {
  caseNumber: string;
  /** Blank for a repayment. */
  documentId: string;
  cents: number;
}

export interface AppliedAdd extends AppliedRecord {
  /** Of its funding in the ledger. */
  position: number;
}

export interface OtherRecord extends AppliedRecord {
  action: "cancel" | "repayment";
}

export interface AppliedRecords {
  adds: Spool<AppliedAdd>;
  others: Spool<OtherRecord>;
}

export async function appliedRecords(
  commit: Commit,
  client: string,
  request: ReversalRequest,
): Promise<AppliedRecords> {
  const records: AppliedRecords = { adds: commit.spool(), others: commit.spool() };
  const { id, finished_at } = request.file;
  const days = await tablesOf(commit.db)
    .selectFrom("ebt_ledger")
    .select("settles_on")
    .distinct()
    .where("client", "=", client)
    .where("settles_on", ">=", dayOf(fromDbTime(finished_at ?? "")))
    .where("file_id", "=", id)
    .orderBy("settles_on")
    .execute();
  for (const { settles_on } of days) await readLedger(commit.db, client, id, settles_on, records);
  // The first release's entries name no file.
  if (days.length === 0) await readOriginal(commit, client, request, records);
  return records;
}

async function readLedger(db: Db, client: string, fileId: string, day: string, records: AppliedRecords): Promise<void> {
  // The file is no condition here. PostgreSQL would think its entries rare, and sort the whole day for each page.
  const ofDay = tablesOf(db)
    .selectFrom("ebt_ledger")
    .select(["case_number", "logged_at", "position", "document_id", "code", "change", "transaction_amount", "file_id"])
    .where("client", "=", client)
    .where("settles_on", "=", day)
    .limit(KEYS_PER_QUERY);
  // A repayment has consecutive entries, one for each benefit that it took from.
  let repaid = 0;
  for await (const entries of pagesBy(ofDay, ["case_number", "logged_at", "position"])) {
    const adds: AppliedAdd[] = [];
    for (const { file_id, code, position, change, ...entry } of entries) {
      if (file_id !== fileId) continue;
      const record = { caseNumber: entry.case_number, documentId: entry.document_id, cents: entry.transaction_amount };
      if (code === "1000") adds.push({ ...record, position });
      else if (code === "1002") await records.others.add([{ ...record, action: "cancel" }]);
      else if ((repaid -= change) === record.cents) {
        await records.others.add([{ ...record, documentId: "", action: "repayment" }]);
        repaid = 0;
      }
    }
    await records.adds.add(adds);
  }
}

/** Takes the records that have no stored error, and checks them against the file's count and the ledger. */
async function readOriginal(
  { db, config, now }: Commit,
  client: string,
  { file, partner, plaintext }: ReversalRequest,
  records: AppliedRecords,
): Promise<void> {
  const options = { limits: config.limits, strict: false, now, settings: settingsOf(partner) };
  const refused = refusedLines(db, file.id);
  let nextRefused = 0;
  let accepted = 0;
  await readMaintenanceFile(await plaintext(), MAINTENANCE_KINDS.HB, options, async (lines) => {
    const rows: BenefitRow[] = [];
    for (const { number, text } of lines) {
      while (nextRefused < number) nextRefused = (await refused.next()).value ?? Infinity;
      if (nextRefused !== number) rows.push(benefitDetail.read(text));
    }
    accepted += rows.length;
    for (const some of chunksOf(rows, KEYS_PER_QUERY)) {
      await records.adds.add(await fundingsOf(db, client, file, some));
      await records.others.add(await othersOf(db, client, some));
    }
  });
  if (accepted !== file.accepted) throw mismatch(file);
}

/** In ascending order, as a file's records are applied. */
async function* refusedLines(db: Db, fileId: string): AsyncGenerator<number, undefined> {
  for await (const findings of findingsOf(db, fileId))
    yield* findings.filter(isError).flatMap(({ line }) => line ?? []);
}

/** Each add must have been funded in the second that the file was applied. */
async function fundingsOf(db: Db, client: string, file: FileRow, rows: BenefitRow[]): Promise<AppliedAdd[]> {
  const adds = rows.filter(({ actionCode }) => actionCode === "01");
  const cases = adds.map(({ caseNumber }) => caseNumber);
  const appliedAt = fromDbTime(file.finished_at ?? "", ZONE).toFormat("yyyyMMddHHmmss");
  const entries = await tablesOf(db)
    .selectFrom("ebt_ledger")
    .select(["document_id", "case_number", "change", "position"])
    .where(isAmongOwned(db, ["client", client], "case_number", cases))
    .where("code", "=", "1000")
    .where("logged_at", "=", appliedAt)
    .execute();
  const fundings = new Map(entries.map((entry) => [entry.document_id, entry]));
  return adds.map(({ caseNumber, documentId, benefitAmount }) => {
    const funding = fundings.get(documentId);
    if (funding?.case_number !== caseNumber || funding.change !== Number(benefitAmount)) throw mismatch(file);
    return { caseNumber, documentId, cents: funding.change, position: funding.position };
  });
}

async function othersOf(db: Db, client: string, rows: BenefitRow[]): Promise<OtherRecord[]> {
  // A cancel need not state its amount.
  const named = rows.filter(({ actionCode }) => actionCode === "02").map(({ documentId }) => documentId);
  const amounts = new Map((await loadBenefits(db, client, named, [])).map((row) => [row.document_id, row.amount]));
  return rows
    .filter(({ actionCode }) => actionCode !== "01")
    .map(({ actionCode, caseNumber, documentId, benefitAmount }) =>
      actionCode === "02"
        ? { action: "cancel", caseNumber, documentId, cents: amounts.get(documentId) ?? 0 }
        : { action: "repayment", caseNumber, documentId: "", cents: Number(benefitAmount) },
    );
}

function mismatch({ id }: FileRow): UserError {
  return new UserError(
    `${id} cannot be reversed: its records, its findings and the ledger do not agree on what it applied. The state can cancel pending benefits in a file of its own.`,
  );
}
