// The sums over the ledger that the report, AMA and STARS files are made from.
import { sql } from "kysely";
import type { Db } from "../../../store/tables.js";
import { SETTLING_CODES } from "../books/codes.js";
import { tablesOf } from "../books/tables.js";

/** A client's settlement days, first and last included. */
export interface Span {
  db: Db;
  client: string;
  from: string;
  to: string;
}

export interface CodeTotal {
  code: string;
  entries: number;
  /** Above zero for credits. */
  change: number;
}

export function totalsByCode({ db, client, from, to }: Span): Promise<CodeTotal[]> {
  return tablesOf(db)
    .selectFrom("ebt_ledger")
    .select((eb) => ["code" as const, eb.fn.countAll<number>().as("entries"), eb.fn.sum<number>("change").as("change")])
    .where("client", "=", client)
    .where("settles_on", ">=", from)
    .where("settles_on", "<=", to)
    .groupBy("code")
    .orderBy("code")
    .execute();
}

/** In cents. `current` includes what settles after the span. */
export type Liability = Record<"opening" | "credits" | "debits" | "closing" | "current", number>;

/**
 * Computed backwards from the benefits' balances, not forwards from the entries, so that the two can be compared. It is
 * one query, so that a file applied meanwhile is in all of its sums or in none.
 */
export async function liabilityOf({ db, client, from, to }: Span): Promise<Liability> {
  const books = tablesOf(db);
  const balances = books
    .selectFrom("ebt_benefits")
    .select(books.fn.sum<number>("balance").as("cents"))
    .where("client", "=", client);
  const change = books.fn.sum<number | null>("change");
  const ofSpan = change.filterWhere("settles_on", "<=", to);
  const sums = await books
    .selectFrom("ebt_ledger")
    .select([
      balances.as("current"),
      change.filterWhere("settles_on", ">", to).as("since"),
      ofSpan.as("net"),
      ofSpan.filterWhere("change", ">", 0).as("credits"),
    ])
    .where("client", "=", client)
    .where("settles_on", ">=", from)
    .executeTakeFirstOrThrow();
  const [current, net, credits] = [sums.current ?? 0, sums.net ?? 0, sums.credits ?? 0];
  const closing = current - (sums.since ?? 0);
  return { opening: closing - net, credits, debits: credits - net, closing, current };
}

export function issuanceByCounty({
  db,
  client,
  from,
  to,
}: Span): Promise<{ county: string; benefits: number; cents: number }[]> {
  return (
    tablesOf(db)
      .selectFrom("ebt_benefits")
      .select((eb) => [
        "county" as const,
        eb.fn.countAll<number>().as("benefits"),
        eb.fn.sum<number>("amount").as("cents"),
      ])
      .where("client", "=", client)
      // A benefit that was created only to receive a credit is not an issuance.
      .where("amount", ">", 0)
      .where("funded_on", ">=", from)
      .where("funded_on", "<=", to)
      .groupBy("county")
      .orderBy("county")
      .execute()
  );
}

export function redemptionsByRetailer({
  db,
  client,
  from,
  to,
}: Span): Promise<{ fns_number: string; transactions: number; debits: number; credits: number }[]> {
  return tablesOf(db)
    .selectFrom("ebt_ledger as entry")
    .innerJoin("ebt_transactions as posted", (join) =>
      join.onRef("posted.client", "=", "entry.client").onRef("posted.id", "=", "entry.transaction_id"),
    )
    .select((eb) => [
      "posted.fns_number" as const,
      eb.fn.count<number>("posted.id").distinct().as("transactions"),
      sql<number>`sum(case when entry.change < 0 then -entry.change else 0 end)`.as("debits"),
      sql<number>`sum(case when entry.change > 0 then entry.change else 0 end)`.as("credits"),
    ])
    .where("entry.client", "=", client)
    .where("entry.settles_on", ">=", from)
    .where("entry.settles_on", "<=", to)
    .where("entry.code", "in", SETTLING_CODES)
    .groupBy("posted.fns_number")
    .orderBy("posted.fns_number")
    .execute();
}
