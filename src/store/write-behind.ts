import { setImmediate } from "node:timers/promises";
import type { Insertable, Kysely } from "kysely";
import { insertRows } from "./bulk.js";
import { isPostgres } from "./locks.js";
import { copyQuery } from "./postgres-bulk.js";

const ITEMS_PER_YIELD = 100;

/**
 * Lets PostgreSQL write a transaction's rows while this thread prepares the next ones. A transaction's statements run
 * in the order that they were given. SQLite works in this thread, so there each insert is done when it returns.
 */
export class WriteBehind {
  private running: Promise<unknown>[] = [];
  /** Each turns its rows into a statement, and returns a function that starts it. */
  private deferred: (() => () => Promise<unknown>)[] = [];

  private constructor() {}

  /** All is written when this returns. Nothing is still running when it fails, so no write can follow the rollback. */
  static async during<Result>(work: (behind: WriteBehind) => Promise<Result>): Promise<Result> {
    const behind = new WriteBehind();
    try {
      const result = await work(behind);
      await behind.read(() => Promise.resolve());
      return result;
    } finally {
      // A failed write makes every later statement fail, so its error is the one to report.
      await behind.settle();
    }
  }

  /** With `unread`, `read` does not need these rows, so they are written after it, while its results are processed. */
  async insert<Schema, Table extends keyof Schema & string>(
    db: Kysely<Schema>,
    table: Table,
    rows: readonly Insertable<Schema[Table]>[],
    { unread = false } = {},
  ): Promise<void> {
    const [first] = rows;
    if (!first || !isPostgres(db)) return insertRows(db, table, rows);
    if (!unread) return this.track(insertRows(db, table, rows));
    this.deferred.push(() => {
      const query = copyQuery(table, Object.keys(first), rows);
      return () => db.executeQuery(query);
    });
  }

  async read(queries: () => Promise<void>): Promise<void> {
    const starts = this.deferred.splice(0).map((prepare) => prepare());
    await this.settle();
    await queries();
    for (const start of starts) this.track(start());
  }

  /** A loop that pauses now and then, since a COPY gets its data only in a turn of the event loop. */
  async each<Item>(items: readonly Item[], work: (item: Item) => void): Promise<void> {
    let count = 0;
    for (const item of items) {
      if (count++ % ITEMS_PER_YIELD === 0 && this.running.length > 0) await setImmediate();
      work(item);
    }
  }

  private track(write: Promise<unknown>): void {
    // `settle` reports it.
    write.catch(() => undefined);
    this.running.push(write);
  }

  private async settle(): Promise<void> {
    for (const result of await Promise.allSettled(this.running.splice(0)))
      if (result.status === "rejected") throw result.reason;
  }
}
