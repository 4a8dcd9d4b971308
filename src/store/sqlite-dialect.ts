// Kysely's own SQLite dialect begins deferred transactions, which fail instead of waiting when two of them go on to
// write. It also prepares each statement anew, and cannot leave the work to another thread.
import { setTimeout as delay } from "node:timers/promises";
import {
  CompiledQuery,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
  type DatabaseConnection,
  type Dialect,
  type Driver,
  type QueryResult,
} from "kysely";
import { KeyedQueue } from "../system/keyed-queue.js";
import { isLocked, LOCK_SECONDS, SqliteConnection, type SqliteFile, type SqliteResult } from "./sqlite-connection.js";
import { ThreadConnection } from "./sqlite-thread-connection.js";

const LONGEST_PAUSE_MS = 25;

type Channel = SqliteConnection | ThreadConnection;

export function sqliteDialect(file: SqliteFile, separateThread: boolean): Dialect {
  return {
    createDriver: () => new SqliteDriver(file, separateThread),
    createAdapter: () => new TransactionalAdapter(),
    createQueryCompiler: () => new SqliteQueryCompiler(),
    createIntrospector: (db) => new SqliteIntrospector(db),
  };
}

/** SQLite does roll back a change of schema, so a migration that is cut off leaves nothing behind. */
class TransactionalAdapter extends SqliteAdapter {
  override get supportsTransactionalDdl(): boolean {
    return true;
  }
}

/**
 * All users share one connection, each for a statement or a transaction. A write that finds the database locked gives
 * the connection up between its tries, so that no read waits behind it.
 */
class SqliteDriver implements Driver {
  private readonly lanes = new KeyedQueue();
  private opened: Channel | undefined;

  constructor(
    private readonly file: SqliteFile,
    private readonly separateThread: boolean,
  ) {}

  /** Opened at the first query, since Kysely does not destroy a driver that it never used. */
  get channel(): Channel {
    return (this.opened ??= new (this.separateThread ? ThreadConnection : SqliteConnection)(this.file));
  }

  init(): Promise<void> {
    return Promise.resolve();
  }

  acquireConnection(): Promise<DatabaseConnection> {
    return Promise.resolve(new ConnectionUser(this));
  }

  releaseConnection(user: ConnectionUser): Promise<void> {
    user.release();
    return Promise.resolve();
  }

  /** Transactions queue, so that they begin in order and only the first keeps trying. */
  async beginTransaction(user: ConnectionUser): Promise<void> {
    const giveUpAt = this.deadline();
    await this.lanes.run("begin", () => user.begin(giveUpAt));
  }

  async commitTransaction(user: ConnectionUser): Promise<void> {
    await user.executeQuery(CompiledQuery.raw("commit"));
    user.release();
  }

  async rollbackTransaction(user: ConnectionUser): Promise<void> {
    await user.executeQuery(CompiledQuery.raw("rollback")).finally(() => user.release());
  }

  deadline(): number {
    return performance.now() + (this.file.lockSeconds ?? LOCK_SECONDS) * 1000;
  }

  /** Gives the way to hand the connection on. */
  reserve(): Promise<() => void> {
    return new Promise((reserved) => void this.lanes.run("connection", () => new Promise<void>(reserved)));
  }

  async destroy(): Promise<void> {
    await this.opened?.close();
  }
}

class ConnectionUser implements DatabaseConnection {
  private handOn: (() => void) | undefined;

  constructor(private readonly driver: SqliteDriver) {}

  async begin(giveUpAt: number): Promise<void> {
    await this.reserveAndRun(CompiledQuery.raw("begin immediate"), giveUpAt);
  }

  async executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    const { rows, changes } = this.handOn
      ? await this.driver.channel.run(query.sql, query.parameters)
      : await this.reserveAndRun(query, this.driver.deadline());
    return { rows: rows as Row[], numAffectedRows: changes === undefined ? undefined : BigInt(changes) };
  }

  streamQuery(): never {
    throw new Error("Read in pages: an open cursor would keep the connection from every other query.");
  }

  release(): void {
    this.handOn?.();
    this.handOn = undefined;
  }

  private async reserveAndRun({ sql, parameters }: CompiledQuery, giveUpAt: number): Promise<SqliteResult> {
    for (let pauseMs = 1; ; pauseMs = Math.min(pauseMs * 2, LONGEST_PAUSE_MS)) {
      this.handOn ??= await this.driver.reserve();
      try {
        return await this.driver.channel.run(sql, parameters);
      } catch (error) {
        this.release();
        if (!isLocked(error) || performance.now() >= giveUpAt) throw error;
      }
      await delay(pauseMs);
    }
  }
}
