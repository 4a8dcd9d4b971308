// What the state is sent about a reversal.
import type { Partner } from "../../../config/schema.js";
import type { Commit } from "../../../contract/commit.js";
import { paragraphs } from "../../../contract/notice.js";
import { decimalDollars } from "../../../records/money.js";
import { tableText } from "../../../records/table/table-writer.js";
import type { ReversalEffect } from "../../../store/reversals.js";
import { dashed } from "../books/days.js";
import type { OtherRecord } from "./applied-records.js";
import type { Fate } from "./benefit-fates.js";

const COLUMNS = {
  claims: [
    "case_number",
    "document_id",
    "benefit_month",
    "available_date",
    "amount",
    "spent",
    "repaid",
    "expunged",
    "remaining",
    "why_not_cancelled",
  ],
  "not-undone": ["action", "case_number", "document_id", "amount"],
} as const;

type Kind = keyof typeof COLUMNS;
export type ListRow<Of extends Kind> = Record<(typeof COLUMNS)[Of][number], string>;

export interface List {
  kind: Kind;
  records: number;
  rows: { batches(): AsyncIterable<object[]> };
}

export function claimRow({ benefit, state, spent, repaid, expunged }: Fate): ListRow<"claims"> {
  return {
    case_number: benefit.case_number,
    document_id: benefit.document_id,
    benefit_month: benefit.month.replace(/^\d{4}/, "$&-"),
    available_date: dashed(benefit.available_on),
    amount: decimalDollars(benefit.amount),
    spent: decimalDollars(spent),
    repaid: decimalDollars(repaid),
    expunged: decimalDollars(expunged),
    remaining: decimalDollars(benefit.balance),
    why_not_cancelled: state,
  };
}

export function notUndoneRow({ action, caseNumber, documentId, cents }: OtherRecord): ListRow<"not-undone"> {
  return { action, case_number: caseNumber, document_id: documentId, amount: decimalDollars(cents) };
}

/** The mail has no event, so it is sent at once, whatever the state's mail settings. */
export async function tellState(
  commit: Commit,
  partner: Partner,
  { batch_id, sequence }: { batch_id: string; sequence: string },
  { summary, notes }: ReversalEffect,
  lists: List[],
): Promise<void> {
  const nameOf = ({ kind }: List): string => `REVERSAL_${batch_id}_${sequence}_${kind}.csv`;
  for (const list of lists) {
    const { kind, records, rows } = list;
    const content = tableText(rows.batches(), "csv", [...COLUMNS[kind]]);
    await commit.send({
      partner,
      folder: "outbound",
      name: nameOf(list),
      format: `ebt-reversal-${kind}`,
      content,
      records,
    });
  }
  await commit.notify(partner, {
    subject: `Benefit file reversed: ${batch_id} ${sequence}`,
    text: paragraphs(
      `The hub's operators have reversed the benefit file ${batch_id} ${sequence}. ${summary}`,
      "Each cancel is in the Daily Activity file, with the code 1002. A corrected file needs a new sequence number.",
      ...notes,
      `For the cases, see ${lists.map(nameOf).join(" and ")}.`,
    ),
  });
}
