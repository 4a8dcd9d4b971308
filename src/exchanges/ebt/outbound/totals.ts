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

/** Computed backwards from the benefits' balances, not forwards from the entries, so that the two can be compared. */
export async function closingLiability({ db, client, to }: Span): Promise<number> {
  const books = tablesOf(db);
  const now = await books
    .selectFrom("ebt_benefits")
    .select((eb) => eb.fn.sum<number | null>("balance").as("cents"))
    .where("client", "=", client)
    .executeTakeFirst();
  const since = await books
    .selectFrom("ebt_ledger")
    .select((eb) => eb.fn.sum<number | null>("change").as("cents"))
    .where("client", "=", client)
    .where("settles_on", ">", to)
    .executeTakeFirst();
  return (now?.cents ?? 0) - (since?.cents ?? 0);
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
