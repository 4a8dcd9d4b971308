// Kysely's own SQLite dialect begins deferred transactions, which fail instead of waiting when two of them go on to
// write. It also prepares each statement anew, and cannot leave the waiting to another thread.
import { once } from "node:events";
import { Worker } from "node:worker_threads";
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
import { THREAD_ARGUMENTS } from "../system/thread-arguments.js";
import { SqliteConnection, type SqliteFile, type SqliteResult } from "./sqlite-connection.js";
import type { SqliteReply, SqliteRequest } from "./sqlite-thread.js";

interface Channel {
  run(sql: string, parameters: readonly unknown[]): SqliteResult | Promise<SqliteResult>;
  close(): void | Promise<void>;
}

export function sqliteDialect(file: SqliteFile, ownThread: boolean): Dialect {
  return {
    createDriver: () => new SqliteDriver(() => (ownThread ? threadChannel(file) : new SqliteConnection(file))),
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

function threadChannel(file: SqliteFile): Channel {
  const thread = new Worker(new URL("./sqlite-thread.js", import.meta.url), {
    execArgv: THREAD_ARGUMENTS,
    workerData: file,
  });
  const post = (request: SqliteRequest): void => thread.postMessage(request);
  return {
    async run(sql, parameters) {
      post({ sql, parameters });
      const [reply] = (await once(thread, "message")) as [SqliteReply];
      if ("result" in reply) return reply.result;
      throw Object.assign(new Error(reply.message), { code: reply.code });
    },
    async close() {
      post("close");
      await once(thread, "exit");
    },
  };
}

class SqliteDriver implements Driver, DatabaseConnection {
  private inUse = false;
  private readonly waiting: (() => void)[] = [];

  private opened: Channel | undefined;

  constructor(private readonly open: () => Channel) {}

  /** Opened at the first query, since Kysely does not destroy a driver that it never used. */
  private get channel(): Channel {
    return (this.opened ??= this.open());
  }

  init(): Promise<void> {
    return Promise.resolve();
  }

  async acquireConnection(): Promise<DatabaseConnection> {
    if (this.inUse) await new Promise<void>((resolve) => this.waiting.push(resolve));
    this.inUse = true;
    return this;
  }

  releaseConnection(): Promise<void> {
    const next = this.waiting.shift();
    if (next) next();
    else this.inUse = false;
    return Promise.resolve();
  }

  async beginTransaction(): Promise<void> {
    await this.executeQuery(CompiledQuery.raw("begin immediate"));
  }

  async commitTransaction(): Promise<void> {
    await this.executeQuery(CompiledQuery.raw("commit"));
  }

  async rollbackTransaction(): Promise<void> {
    await this.executeQuery(CompiledQuery.raw("rollback"));
  }

  async executeQuery<Row>({ sql, parameters }: CompiledQuery): Promise<QueryResult<Row>> {
    const { rows, changes } = await this.channel.run(sql, parameters);
    return { rows: rows as Row[], numAffectedRows: changes === undefined ? undefined : BigInt(changes) };
  }

  streamQuery(): never {
    throw new Error("Read in pages: an open cursor would keep the connection from every other query.");
  }

  async destroy(): Promise<void> {
    await this.opened?.close();
  }
}
