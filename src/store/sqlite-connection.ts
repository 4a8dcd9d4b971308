import { codeOf } from "../system/errors.js";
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

export const LOCK_SECONDS = 60;

/** Another connection holds the lock that a statement needs. */
export function isLocked(error: unknown): boolean {
  return codeOf(error)?.startsWith("SQLITE_BUSY") ?? false;
}

/** One connection, which blocks its thread while it works. Once open, it never waits for a lock: its caller retries. */
export class SqliteConnection {
  private readonly database: Database;
  private readonly statements = new Memo<Statement>();

  constructor({ path, lockSeconds = LOCK_SECONDS }: SqliteFile) {
    this.database = new Database(path, { timeout: lockSeconds * 1000 });
    // For a new database. A monthly file rewrites most pages of the indexes by case, and fewer pages are fewer calls.
    this.database.pragma("page_size = 8192");
    this.database.pragma("journal_mode = WAL");
    this.database.pragma("synchronous = FULL");
    this.database.pragma("cache_size = -32000");
    this.database.pragma("journal_size_limit = 67108864");
    this.database.pragma("busy_timeout = 0");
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

  async copyTo(target: string): Promise<void> {
    await this.database.backup(target);
  }

  close(): void {
    this.database.close();
  }
}
