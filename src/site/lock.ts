import Database from "better-sqlite3";
import { codeOf } from "../system/errors.js";

export interface Lock {
  release(): void;
}

/**
 * Gives `undefined` where another holds the lock. Node has no flock, so this borrows SQLite's lock on an empty
 * database: the system frees it when its process dies, and nothing stale is ever left to clear.
 */
export function tryLock(path: string): Lock | undefined {
  const database = new Database(path, { timeout: 0 });
  try {
    database.pragma("journal_mode = MEMORY");
    database.exec("begin exclusive");
    return { release: () => database.close() };
  } catch (error) {
    database.close();
    if (codeOf(error) === "SQLITE_BUSY") return undefined;
    throw error;
  }
}
