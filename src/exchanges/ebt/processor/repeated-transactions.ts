import { dollars } from "../../../records/money.js";
import { isAmongOwned } from "../../../store/bulk.js";
import type { Db } from "../../../store/tables.js";
import { counted, grouped } from "../../../system/text.js";
import { tablesOf, type TransactionRow } from "../books/tables.js";

/** Counts the posted transactions that differ from an earlier one only in their id. Their times are the same too. */
export class RepeatedTransactions {
  count = 0;
  cents = 0;
  private fingerprints = new Set<string>();

  constructor(
    private readonly db: Db,
    private readonly client: string,
  ) {}

  /** `times` are the batch's, as database times. The earlier batches must have been saved. */
  async load(caseNumbers: string[], times: string[]): Promise<void> {
    const db = tablesOf(this.db);
    const sorted = times.toSorted();
    const rows = await db
      .selectFrom("ebt_transactions")
      .select("fingerprint")
      .where(isAmongOwned(db, ["client", this.client], "case_number", caseNumbers))
      .where((eb) => eb.between("occurred_at", sorted[0] ?? "", sorted.at(-1) ?? ""))
      .execute();
    this.fingerprints = new Set(rows.map((row) => row.fingerprint));
  }

  note({ fingerprint }: TransactionRow, movedCents: number): void {
    if (this.fingerprints.has(fingerprint)) {
      this.count++;
      this.cents += movedCents;
    }
    this.fingerprints.add(fingerprint);
  }

  words(posted: number): string | undefined {
    if (this.count === 0) return undefined;
    const share = `${grouped(this.count)} of ${counted(posted, "transaction")} ${this.count === 1 ? "has" : "have"}`;
    return `${share} already been posted under another id, with the same card, time and amount; ${dollars(this.cents)}`;
  }
}
