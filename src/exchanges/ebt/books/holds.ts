import type { DateTime } from "luxon";
import { sql, type SqlBool } from "kysely";
import type { Config } from "../../../config/schema.js";
import { fromDbTime, toDbTime } from "../../../system/clock.js";
import { isAmongOwned } from "../../../store/bulk.js";
import type { Db } from "../../../store/tables.js";
import { groupBy, sumOf } from "../../../system/collections.js";
import { periodsOf, ZONE } from "../settings.js";
import { tablesOf, type TransactionRow } from "./tables.js";

export type Hold = Pick<TransactionRow, "id" | "case_number" | "amount" | "occurred_at" | "expires_at">;

/** Must match the condition of the index `ebt_open_holds` exactly, or SQLite would not use the index. */
const IS_OPEN_HOLD = sql<SqlBool>`code in ('0618', '0636') and open_shares <> '[]'`;

/** Voucher authorizations that have not been settled or released. Each expires by its date, so no job is needed. */
export class Holds {
  constructor(private readonly byCase = new Map<string, Hold[]>()) {}

  static async load(db: Db, client: string, caseNumbers: string[]): Promise<Holds> {
    if (caseNumbers.length === 0) return new Holds();
    const holds = await tablesOf(db)
      .selectFrom("ebt_transactions")
      .select(["id", "case_number", "amount", "occurred_at", "expires_at"])
      .where(isAmongOwned(db, ["client", client], "case_number", caseNumbers))
      .where(IS_OPEN_HOLD)
      .orderBy("occurred_at")
      .orderBy("id")
      .execute();
    return new Holds(groupBy(holds, (hold) => hold.case_number));
  }

  /** The holds that have not expired at `at`, a database time. */
  liveAt(caseNumber: string, at: string): Hold[] {
    return this.of(caseNumber).filter((hold) => !hasExpired(hold, at));
  }

  heldAt(caseNumber: string, at: string): number {
    return sumOf(this.liveAt(caseNumber, at), (hold) => hold.amount);
  }

  place(hold: Hold): void {
    this.byCase.set(hold.case_number, [...this.of(hold.case_number), hold]);
  }

  end({ id, case_number }: Hold): void {
    this.byCase.set(
      case_number,
      this.of(case_number).filter((hold) => hold.id !== id),
    );
  }

  private of(caseNumber: string): Hold[] {
    return this.byCase.get(caseNumber) ?? [];
  }
}

export function hasExpired({ expires_at }: Hold, at: string): boolean {
  return expires_at !== null && expires_at <= at;
}

export function expiryOf(placed: DateTime, holdDays: number): string {
  return toDbTime(placed.setZone(ZONE).plus({ days: holdDays }));
}

/**
 * Holds from the first release have no expiry. Each gets a full period from the upgrade, so that none expires early.
 */
export async function dateOlderHolds(db: Db, config: Config, now: DateTime): Promise<void> {
  const undated = await tablesOf(db)
    .selectFrom("ebt_transactions")
    .select(["client", "occurred_at"])
    .where(IS_OPEN_HOLD)
    .where("expires_at", "is", null)
    .execute();
  const upgradedAt = toDbTime(now);
  for (const [client, holds] of groupBy(undated, (hold) => hold.client)) {
    const timedAhead = holds.map((hold) => hold.occurred_at).filter((at) => at > upgradedAt);
    for (const start of [upgradedAt, ...timedAhead.sort()]) {
      await tablesOf(db)
        .updateTable("ebt_transactions")
        .set({ expires_at: expiryOf(fromDbTime(start), periodsOf(config, client).holdDays) })
        .where("client", "=", client)
        .where(IS_OPEN_HOLD)
        .where("expires_at", "is", null)
        .where("occurred_at", "<=", start)
        .execute();
    }
  }
}
