import type { Expression, SqlBool } from "kysely";
import { insertRows, isAmong, isAmongOwned } from "../../../store/bulk.js";
import { nextSequenceNumber } from "../../../store/counters.js";
import type { Db } from "../../../store/tables.js";
import { groupBy, sumOf } from "../../../system/collections.js";
import { TRANSACTION_CODES, type Effect } from "./codes.js";
import type { Share } from "./shares.js";
import { tablesOf, type TransactionRow } from "./tables.js";

/** The id of the transaction that pays a claim. It cannot collide, since a processor's ids have no spaces. */
export const paymentIdOf = (claimId: string): string => `claim ${claimId}`;

export const effectOf = (row: TransactionRow): Effect | undefined => TRANSACTION_CODES[row.code]?.effect;

const idsOf = (rows: TransactionRow[]): string[] => rows.map((row) => row.id);

/**
 * Posted transactions: loaded for a batch of rows, added to in memory, and saved together. A transaction that names an
 * original corrects it, and may itself be corrected. An original's remaining amount is always computed from the whole
 * chain, so no running total can disagree with what was posted.
 */
export class Transactions {
  private readonly byId = new Map<string, TransactionRow>();
  private readonly corrections = new Map<string, TransactionRow[]>();
  private readonly shares = new Map<string, Share[]>();
  private readonly changed = new Set<TransactionRow>();

  constructor(
    private readonly db: Db,
    private readonly client: string,
  ) {}

  /** Loads the named transactions and the whole chain of each original. Returns their case numbers. */
  async load(ids: string[], originalIds: string[]): Promise<string[]> {
    for (const map of [this.byId, this.corrections, this.shares]) map.clear();
    const firsts: TransactionRow[] = [];
    for (let rows = await this.withIds(originalIds); rows.length > 0;) {
      firsts.push(...rows.filter((row) => row.original_id === null));
      rows = await this.withIds(rows.flatMap((row) => row.original_id ?? []));
    }
    for (let rows = firsts; rows.length > 0;) {
      const distinct = [...new Map(rows.map((row) => [row.id, row])).values()];
      for (const row of distinct) this.index(row);
      await this.loadShares(distinct);
      rows = await this.correctionsOf(distinct);
    }
    for (const row of await this.withIds(ids)) if (!this.byId.has(row.id)) this.byId.set(row.id, row);
    return [...this.byId.values()].map((row) => row.case_number);
  }

  async save(): Promise<void> {
    const fresh = [...this.changed].filter((row) => row.approval_code === "");
    let number = await nextSequenceNumber(this.db, "ebt-approvals", fresh.length);
    for (const row of fresh) row.approval_code = String(((number++ - 1) % 999_999) + 1).padStart(6, "0");
    await insertRows(tablesOf(this.db), "ebt_transactions", [...this.changed], ["client", "id"]);
    this.changed.clear();
  }

  get(id: string | null): TransactionRow | undefined {
    return this.byId.get(id ?? "");
  }

  add(row: TransactionRow, shares: Share[]): void {
    this.index(row);
    this.shares.set(row.id, shares);
    this.changed.add(row);
  }

  endHold(hold: TransactionRow): void {
    this.changed.add(Object.assign(hold, { open_shares: "[]" }));
  }

  /**
   * The most that another correction may credit or debit without exceeding its original, or one further up the chain.
   */
  roomFor(effect: Effect, original: TransactionRow): number {
    let room = original.amount - this.corrected(original, effect);
    for (let link = original, parent; (parent = this.get(link.original_id)); link = parent) {
      // The correction increases a link with the same direction. A voucher that settles a hold is not a correction.
      if (effectOf(link) === effect && effectOf(parent))
        room = Math.min(room, parent.amount - this.corrected(parent, effect));
    }
    return Math.max(room, 0);
  }

  /** What a transaction and all its corrections have together done to each benefit. */
  netShares(row: TransactionRow): Share[] {
    const all = [
      ...(this.shares.get(row.id) ?? []),
      ...(this.corrections.get(row.id) ?? []).flatMap((correction) => this.netShares(correction)),
    ];
    return [...groupBy(all, (share) => share.documentId)].map(([documentId, shares]) => ({
      documentId,
      change: sumOf(shares, (share) => share.change),
    }));
  }

  /** The sum of the corrections in one direction, each net of its own corrections. */
  private corrected(original: TransactionRow, effect: Effect): number {
    const opposite = effect === "C" ? "D" : "C";
    return sumOf(
      (this.corrections.get(original.id) ?? []).filter((row) => effectOf(row) === effect),
      (row) => Math.max(row.amount + this.corrected(row, effect) - this.corrected(row, opposite), 0),
    );
  }

  private index(row: TransactionRow): void {
    this.byId.set(row.id, row);
    if (row.original_id !== null)
      this.corrections.set(row.original_id, [...(this.corrections.get(row.original_id) ?? []), row]);
  }

  private async withIds(ids: string[]): Promise<TransactionRow[]> {
    if (ids.length === 0) return [];
    return tablesOf(this.db).selectFrom("ebt_transactions").selectAll().where(this.owned("id", ids)).execute();
  }

  private async correctionsOf(originals: TransactionRow[]): Promise<TransactionRow[]> {
    if (originals.length === 0) return [];
    const naming = this.naming("original_id", originals);
    const claims = await tablesOf(this.db)
      .selectFrom("ebt_claims")
      .select(["claim_id", "original_id"])
      .where((eb) => eb.and(naming))
      .execute();
    // The first release stored the original of most payments only on the claim.
    const originalOf = new Map(claims.map((claim) => [paymentIdOf(claim.claim_id), claim.original_id]));
    const payments = await this.withIds([...originalOf.keys()]);
    const named = await tablesOf(this.db)
      .selectFrom("ebt_transactions")
      .selectAll()
      .where((eb) => eb.and(naming))
      .execute();
    return [...named, ...payments.map((row) => ({ ...row, original_id: originalOf.get(row.id) ?? null }))];
  }

  private async loadShares(rows: TransactionRow[]): Promise<void> {
    const entries = await tablesOf(this.db)
      .selectFrom("ebt_ledger")
      .select(["transaction_id", "document_id as documentId", "change"])
      .where((eb) => eb.and(this.naming("transaction_id", rows)))
      .orderBy("position")
      .execute();
    for (const [id, shares] of groupBy(entries, (entry) => entry.transaction_id ?? "")) this.shares.set(id, shares);
  }

  /** Matches rows whose column names one of these transactions. Filtering by case too lets the query use an index. */
  private naming(column: string, rows: TransactionRow[]): Expression<SqlBool>[] {
    const caseNumbers = rows.map((row) => row.case_number);
    return [this.owned("case_number", caseNumbers), isAmong(column, idsOf(rows))];
  }

  private owned(column: string, keys: string[]): Expression<SqlBool> {
    return isAmongOwned(this.db, ["client", this.client], column, keys);
  }
}
