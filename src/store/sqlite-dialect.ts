// Kysely's own SQLite dialect begins deferred transactions, which fail instead of waiting when two of them go on to
// write. It also does not cache prepared statements, and cannot run in another thread.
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

/** SQLite does roll back a change of schema, so an interrupted migration leaves nothing behind. */
class TransactionalAdapter extends SqliteAdapter {
  override get supportsTransactionalDdl(): boolean {
    return true;
  }
}

/**
 * All users share one connection, each for a statement or a transaction. A write that finds the database locked releases
 * the connection between attempts, so that no read waits behind it.
 */
class SqliteDriver implements Driver {
  private readonly queues = new KeyedQueue();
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
    const deadline = this.deadline();
    await this.queues.run("begin", () => user.begin(deadline));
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

  /** Waits for the connection, and returns the function that releases it. */
  reserve(): Promise<() => void> {
    return new Promise((reserved) => void this.queues.run("connection", () => new Promise<void>(reserved)));
  }

  async destroy(): Promise<void> {
    await this.opened?.close();
  }
}

class ConnectionUser implements DatabaseConnection {
  private releaseSlot: (() => void) | undefined;

  constructor(private readonly driver: SqliteDriver) {}

  async begin(deadline: number): Promise<void> {
    await this.reserveAndRun(CompiledQuery.raw("begin immediate"), deadline);
  }

  async executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    const { rows, changes } = this.releaseSlot
      ? await this.driver.channel.run(query.sql, query.parameters)
      : await this.reserveAndRun(query, this.driver.deadline());
    return { rows: rows as Row[], numAffectedRows: changes === undefined ? undefined : BigInt(changes) };
  }

  streamQuery(): never {
    throw new Error("Read in pages: an open cursor would keep the connection from every other query.");
  }

  release(): void {
    this.releaseSlot?.();
    this.releaseSlot = undefined;
  }

  private async reserveAndRun({ sql, parameters }: CompiledQuery, deadline: number): Promise<SqliteResult> {
    for (let pauseMs = 1; ; pauseMs = Math.min(pauseMs * 2, LONGEST_PAUSE_MS)) {
      this.releaseSlot ??= await this.driver.reserve();
      try {
        return await this.driver.channel.run(sql, parameters);
      } catch (error) {
        this.release();
        if (!isLocked(error) || performance.now() >= deadline) throw error;
      }
      await delay(pauseMs);
    }
  }
}
