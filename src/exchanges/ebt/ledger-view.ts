import { DateTime } from "luxon";
import type { Commit } from "../../contract/commit.js";
import { decimalDollars } from "../../records/money.js";
import { toDbTime } from "../../system/clock.js";
import { TRANSACTION_CODES } from "./books/codes.js";
import { dashed } from "./books/days.js";
import { tablesOf, type LedgerRow } from "./books/tables.js";
import type { Merchant } from "./processor/values.js";
import { ZONE } from "./settings.js";

const LOGGED = "yyyyMMddHHmmss";

/** A case's entries, in the order of their posting. `caseBalance` includes money that is pending or held. */
export async function viewLedger(
  { db, keyring }: Pick<Commit, "db" | "keyring">,
  { client, case_number }: Pick<LedgerRow, "client" | "case_number">,
  freeText: (text: string) => string,
): Promise<Record<string, string>[]> {
  const entries = await tablesOf(db)
    .selectFrom("ebt_ledger as entry")
    .leftJoin("ebt_transactions as posted", (join) =>
      join.onRef("posted.client", "=", "entry.client").onRef("posted.id", "=", "entry.transaction_id"),
    )
    .selectAll("entry")
    .select(["posted.merchant", "posted.fns_number", "posted.occurred_at"])
    .where("entry.client", "=", client)
    .where("entry.case_number", "=", case_number)
    .orderBy("entry.position")
    .execute();
  let caseBalance = 0;
  return entries.map((entry) => {
    const { merchantName = "" } = entry.merchant ? (keyring.unseal(entry.merchant) as Partial<Merchant>) : {};
    caseBalance += entry.change;
    return {
      time: dashed(entry.logged_at),
      // `logged_at` is ambiguous in the hour that repeats when the clocks go back, but a transaction's own time is not.
      at: entry.occurred_at ?? toDbTime(DateTime.fromFormat(entry.logged_at, LOGGED, { zone: ZONE })),
      file: entry.file_id ?? "",
      settles: dashed(entry.settles_on),
      code: entry.code,
      description: TRANSACTION_CODES[entry.code]?.title ?? "",
      merchant: freeText(merchantName.trim()) || (entry.fns_number ? `FNS ${entry.fns_number}` : ""),
      documentId: entry.document_id,
      change: decimalDollars(entry.change),
      balance: decimalDollars(entry.balance_after),
      caseBalance: decimalDollars(caseBalance),
      transaction: entry.transaction_id ?? "",
    };
  });
}
