// SQLite has one writer at a time, and the handlers rely on that. On PostgreSQL the same holds for each part of the
// store, by advisory locks, so that files which share nothing apply side by side.
import { CompiledQuery, sql, type QueryExecutorProvider } from "kysely";
import type { Db } from "./tables.js";

/** A node's exclusive right to do one piece of work. `epoch` increases with each new holder. */
export interface Lease {
  /** The lease key. It has the name of its database column. */
  lane: string;
  epoch: number;
}

export const PIPELINE_LOCK = "select pg_advisory_xact_lock(hashtextextended('batchdock pipeline', 0))";

export function isPostgres(db: QueryExecutorProvider): boolean {
  return sql`${0}`.compile(db).sql === "$1";
}

/**
 * For what all transactions share: the counters of positions, and the daily totals. It is held until the commit, so
 * positions appear in their order. A long transaction should take it late.
 */
export async function lockPipeline(db: Db): Promise<void> {
  if (isPostgres(db)) await db.executeQuery(CompiledQuery.raw(PIPELINE_LOCK));
}

/** `path` narrows from the whole site, as `[]`, to an exchange, and to a part of one. Other parts stay unlocked. */
export async function lockBooks(db: Db, path: string[]): Promise<void> {
  if (!isPostgres(db)) return;
  for (let depth = 0; depth <= path.length; depth++) {
    const lock = sql.raw(depth < path.length ? "pg_advisory_xact_lock_shared" : "pg_advisory_xact_lock");
    await sql`select ${lock}(hashtextextended(${["batchdock books", ...path.slice(0, depth)].join("/")}, 0))`.execute(
      db,
    );
  }
}

/** Lets one node at a time copy audit entries to its log. No other work takes it. */
export async function lockAuditLogging(db: Db): Promise<void> {
  if (isPostgres(db)) await sql`select pg_advisory_xact_lock(hashtextextended('batchdock audit log', 0))`.execute(db);
}
