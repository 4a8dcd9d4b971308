import { Memo } from "../system/memo.js";
import { Database, type Statement } from "./sqlite-library.js";

export interface SqliteResult {
  rows: unknown[];
  changes?: number;
}

export interface SqliteFile {
  path: string;
  /** How long to wait for another writer. */
  lockSeconds?: number;
}

/** Keeps the database's state of this instant in view, whatever is committed while it is copied. */
export function holdSqliteState(path: string): { copyTo(target: string): Promise<void> } {
  const database = new Database(path, { readonly: true });
  database.exec("begin");
  database.prepare("select count(*) from site").get();
  return {
    async copyTo(target) {
      await database.backup(target).finally(() => database.close());
    },
  };
}

/** One connection, which blocks its thread while it works or waits. */
export class SqliteConnection {
  private readonly database: Database;
  private readonly statements = new Memo<Statement>();

  constructor({ path, lockSeconds = 60 }: SqliteFile) {
    this.database = new Database(path, { timeout: lockSeconds * 1000 });
    // For a new database. A monthly file rewrites most pages of the indexes by case, and fewer pages are fewer calls.
    this.database.pragma("page_size = 8192");
    this.database.pragma("journal_mode = WAL");
    this.database.pragma("synchronous = FULL");
    this.database.pragma("cache_size = -32000");
    this.database.pragma("journal_size_limit = 67108864");
  }

  run(sql: string, parameters: readonly unknown[]): SqliteResult {
    // After a full disk SQLite has rolled back by itself, and a failing ROLLBACK would hide that cause.
    if (sql === "rollback" && !this.database.inTransaction) return { rows: [] };
    const statement = this.statements.get(sql, () => this.database.prepare(sql));
    // The addon reads arguments faster than the items of an array.
    return statement.reader
      ? { rows: statement.all(...parameters) }
      : { rows: [], changes: statement.run(...parameters).changes };
  }

  close(): void {
    this.database.close();
  }
}
