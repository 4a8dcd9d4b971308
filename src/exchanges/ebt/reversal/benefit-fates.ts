import type { Commit } from "../../../contract/commit.js";
import { isAmongOwned } from "../../../store/bulk.js";
import { groupBy, sumOf } from "../../../system/collections.js";
import { EXPUNGEMENT } from "../books/codes.js";
import { Holds } from "../books/holds.js";
import type { Ledger } from "../books/ledger.js";
import { tablesOf, type BenefitRow } from "../books/tables.js";
import type { AppliedAdd } from "./applied-records.js";

const REPAYMENTS = ["0621", "0623"];

/** What has become of a benefit. Its amount is its balance plus the three sums. */
export interface Fate {
  benefit: BenefitRow;
  /** Only `pending` may be cancelled. `touched` and `held` are before their date, but the household has used them. */
  state: "pending" | "cancelled" | "available" | "touched" | "held";
  /** Less returns, so it is negative if more was credited to the benefit than was taken from it. */
  spent: number;
  repaid: number;
  expunged: number;
}

/** Loads the benefits into `ledger`. */
export async function fatesOf({ db }: Commit, client: string, ledger: Ledger, adds: AppliedAdd[]): Promise<Fate[]> {
  const cases = adds.map(({ caseNumber }) => caseNumber);
  const holds = await Holds.load(db, client, cases);
  const held = (caseNumber: string): number => holds.heldAt(caseNumber, ledger.now);
  await ledger.load({
    documentIds: adds.map(({ documentId }) => documentId),
    caseNumbers: cases.filter((caseNumber) => held(caseNumber) > 0),
  });
  const sinceFunding = await tablesOf(db)
    .selectFrom("ebt_ledger")
    .select(["document_id", "code", "change"])
    .where(isAmongOwned(db, ["client", client], "case_number", cases))
    .where("position", ">", Math.min(...adds.map(({ position }) => position)))
    .where("code", "!=", "1000")
    .execute();
  const entriesOf = groupBy(sinceFunding, (entry) => entry.document_id);

  function stateOf({ status, available_on, document_id, case_number }: BenefitRow): Fate["state"] {
    if (status === "cancelled") return "cancelled";
    if (available_on <= ledger.today) return "available";
    if (entriesOf.has(document_id)) return "touched";
    // The first release let a voucher that was timed ahead count on money that is still pending.
    const promised = held(case_number);
    return promised > 0 && promised > ledger.balanceOn(case_number, ledger.today) ? "held" : "pending";
  }

  return adds.map(({ documentId }) => {
    const benefit = ledger.benefit(documentId);
    if (!benefit) throw new Error("The ledger has funded a benefit that does not exist.");
    const takenBy = (codes: string[]): number =>
      sumOf(entriesOf.get(documentId) ?? [], ({ code, change }) => (codes.includes(code) ? -change : 0));
    const [repaid, expunged] = [takenBy(REPAYMENTS), takenBy([EXPUNGEMENT])];
    const spent = benefit.amount - benefit.balance - repaid - expunged;
    return { benefit, state: stateOf(benefit), spent, repaid, expunged };
  });
}
