import type { DateTime } from "luxon";
import type { Commit } from "../../../contract/commit.js";
import { KEYS_PER_QUERY, pagesBy } from "../../../store/bulk.js";
import { PRIMARY } from "../books/demographics.js";
import { dayOf } from "../books/days.js";
import { tablesOf } from "../books/tables.js";
import type { Merchant } from "../processor/values.js";
import { detail, type OutboundRecord } from "./batch-file.js";

/** One record for each ledger entry of a settlement day. An entry made without a card shows the primary's card. */
export async function* activityOf(
  { db, keyring }: Commit,
  client: string,
  cutoff: DateTime,
): AsyncGenerator<OutboundRecord[]> {
  const day = dayOf(cutoff);
  const entries = tablesOf(db)
    .selectFrom("ebt_ledger as entry")
    .innerJoin("ebt_cases as account", (join) =>
      join.onRef("account.client", "=", "entry.client").onRef("account.case_number", "=", "entry.case_number"),
    )
    .innerJoin("ebt_benefits as benefit", (join) =>
      join.onRef("benefit.client", "=", "entry.client").onRef("benefit.document_id", "=", "entry.document_id"),
    )
    .leftJoin("ebt_transactions as posted", (join) =>
      join.onRef("posted.client", "=", "entry.client").onRef("posted.id", "=", "entry.transaction_id"),
    )
    .leftJoin("ebt_cardholders as head", (join) =>
      join
        .onRef("head.client", "=", "entry.client")
        .onRef("head.case_number", "=", "entry.case_number")
        .on("head.indicator", "=", PRIMARY),
    )
    .leftJoin("ebt_cards as card", (join) =>
      join.on((eb) => eb("card.pan_hash", "=", eb.fn.coalesce("posted.pan_hash", "head.card_hash"))),
    )
    .selectAll("entry")
    .select([
      "account.county",
      "benefit.month",
      "card.pan",
      "posted.indicator",
      "posted.approval_code",
      "posted.fns_number",
      "posted.merchant",
    ])
    .where("entry.client", "=", client)
    .where("entry.settles_on", "=", day)
    .limit(KEYS_PER_QUERY);

  for await (const rows of pagesBy(entries, ["entry.case_number", "entry.logged_at", "entry.position"])) {
    yield rows.map((row) =>
      detail({
        caseNumber: row.case_number,
        cardholderNumber: row.pan ? (keyring.unseal(row.pan) as string) : 0,
        primaryAlternateIndicator: row.indicator ?? PRIMARY,
        countyCode: row.county,
        transactionCode: row.code,
        transactionDate: row.logged_at.slice(0, 8),
        transactionTime: row.logged_at.slice(8),
        benefitType: "FS",
        creditDebitIndicator: row.change > 0 ? "C" : "D",
        hostApprovalCode: row.approval_code ?? 0,
        transactionAmount: row.transaction_amount,
        completedAmount: Math.abs(row.change),
        remainingBalance: row.balance_after,
        documentId: row.document_id,
        benefitMonth: row.month,
        settlementDate: day,
        fnsNumber: row.fns_number || 0,
        cardEntry: "00",
        ...(row.merchant ? (keyring.unseal(row.merchant) as Merchant) : {}),
      }),
    );
  }
}
