import { DateTime } from "luxon";
import type { Commit } from "../../../contract/commit.js";
import { isMonth } from "../../../records/dates.js";
import { dollars } from "../../../records/money.js";
import { isAmongOwned } from "../../../store/bulk.js";
import type { Spool } from "../../../store/spool.js";
import { groupBy } from "../../../system/collections.js";
import { counted, grouped } from "../../../system/text.js";
import { FUNDING } from "../books/codes.js";
import type { NewBenefit } from "../books/ledger.js";
import { tablesOf } from "../books/tables.js";

type Add = Pick<NewBenefit, "caseNumber" | "month" | "amount" | "documentId">;

/** Above this many, the words count benefits and not cases, since the cases would have to be kept in memory. */
const MOST_CASES = 50_000;

/** A case's month with this many benefits is read once. Reading it for each batch would take quadratic time. */
const CROWDED = 16;

type CaseMonth = Pick<Add, "caseNumber" | "month">;

const caseMonthOf = ({ caseNumber, month }: CaseMonth): string => `${caseNumber}/${month}`;
const keyOf = (add: Add): string => `${caseMonthOf(add)}/${add.amount}`;

/**
 * Counts a file's adds for which the case has an earlier benefit of the same month and amount. A cancelled benefit
 * counts on neither side. A cancel may come after the add that replaces it, so the count is made at the file's end.
 */
export class RepeatedBenefits {
  /** The adds that had such a twin when they were posted. */
  private readonly suspects: Spool<Add>;
  private unsaved: Add[] = [];
  /** What this batch's cases have so far. */
  private keys = new Set<string>();
  /** The amounts so far of each crowded month. */
  private readonly crowded = new Map<string, Set<number>>();
  private readonly cases = new Set<string>();
  private adds = 0;

  constructor(
    private readonly commit: Commit,
    private readonly client: string,
  ) {
    this.suspects = commit.spool();
  }

  /** The earlier batches must have been saved. */
  async load(adds: CaseMonth[]): Promise<void> {
    const { crowded } = this;
    const earlier = await this.uncancelled(
      crowded.size > 0 ? adds.filter((add) => !crowded.has(caseMonthOf(add))) : adds,
    );
    this.keys = new Set(earlier.map(keyOf));
    for (const [caseMonth, benefits] of groupBy(earlier, caseMonthOf))
      if (benefits.length >= CROWDED) crowded.set(caseMonth, new Set(benefits.map(({ amount }) => amount)));
  }

  note(add: Add): void {
    const { caseNumber, month, amount, documentId } = add;
    const key = keyOf(add);
    const amounts = this.crowded.size > 0 ? this.crowded.get(caseMonthOf(add)) : undefined;
    if (amounts?.has(amount) ?? this.keys.has(key)) this.unsaved.push({ caseNumber, month, amount, documentId });
    else if (amounts) amounts.add(amount);
    else this.keys.add(key);
    if (++this.adds <= MOST_CASES) this.cases.add(caseNumber);
  }

  save(): Promise<void> {
    return this.suspects.add(this.unsaved.splice(0));
  }

  /** Call it when the whole file has been saved. */
  async count({ hasCancels }: { hasCancels: boolean }): Promise<{ count: number; cents: number; words?: string }> {
    const months = new Set<string>();
    let [count, cents] = [0, 0];
    for await (const suspects of this.suspects.batches()) {
      for (const { month, amount } of hasCancels ? await this.stillRepeated(suspects) : suspects) {
        months.add(month);
        count++;
        cents += amount;
      }
    }
    return { count, cents, words: count > 0 ? `${this.share(count)} ${named(months)}; ${dollars(cents)}` : undefined };
  }

  private share(count: number): string {
    return this.cases.size === this.adds
      ? `${grouped(count)} of ${counted(this.adds, "case")} already ${count === 1 ? "has" : "have"} this amount for`
      : `${grouped(count)} of ${grouped(this.adds)} benefits ${count === 1 ? "repeats" : "repeat"} an amount that the case already has for`;
  }

  private async stillRepeated(suspects: Add[]): Promise<Add[]> {
    const groups = groupBy(await this.uncancelled(suspects), keyOf);
    const twinned = suspects.filter((add) => (groups.get(keyOf(add))?.length ?? 0) > 1);
    const positions = await this.positionsInFile(twinned);
    const positionOf = ({ documentId }: Add): number => positions.get(documentId) ?? -1;
    const repeats = [...groups.values()].flatMap((twins) =>
      twins.sort((a, b) => positionOf(a) - positionOf(b)).slice(1),
    );
    const documents = new Set(repeats.map(({ documentId }) => documentId));
    return twinned.filter(({ documentId }) => documents.has(documentId));
  }

  /** Asks for one month at a time, so that the index answers alone for a case that has nothing in that month. */
  private async uncancelled(adds: CaseMonth[]): Promise<Add[]> {
    const db = tablesOf(this.commit.db);
    const found: Add[][] = [];
    for (const [month, ofMonth] of groupBy(adds, (add) => add.month)) {
      if (!isMonth(month)) continue;
      const cases = ofMonth.map(({ caseNumber }) => caseNumber);
      const benefits = db
        .selectFrom("ebt_benefits")
        .select(["case_number as caseNumber", "month", "amount", "document_id as documentId"])
        .where(isAmongOwned(db, ["client", this.client], "case_number", cases))
        .where("month", "=", month)
        .where("status", "<>", "cancelled");
      found.push(await benefits.execute());
    }
    return found.flat();
  }

  /** The order in which this file funded the benefits of some cases, by document id. */
  private async positionsInFile(adds: Add[]): Promise<Map<string, number>> {
    const db = tablesOf(this.commit.db);
    const cases = adds.map(({ caseNumber }) => caseNumber);
    const entries = await db
      .selectFrom("ebt_ledger")
      .select(["document_id", "position"])
      .where(isAmongOwned(db, ["client", this.client], "case_number", cases))
      .where("file_id", "=", this.commit.cause.id)
      .where("code", "=", FUNDING)
      .execute();
    return new Map(entries.map((entry) => [entry.document_id, entry.position]));
  }
}

function named(months: Set<string>): string {
  const [month, other] = months;
  return month && !other
    ? DateTime.fromFormat(month, "yyyyMM", { zone: "utc", locale: "en-US" }).toFormat("LLLL")
    : `the same month (${months.size} months in all)`;
}
