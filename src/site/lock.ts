import { setTimeout as delay } from "node:timers/promises";
import { Database } from "../store/sqlite-library.js";
import { codeOf } from "../system/errors.js";

const WAIT_MS = 3000;

export interface Lock {
  release(): void;
}

/**
 * Returns `undefined` if another process holds the lock. Node has no flock, so this borrows SQLite's lock on an empty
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

/** Waits long enough for a short command to release the lock. Returns `undefined` if a daemon holds it. */
export async function waitForLock(path: string): Promise<Lock | undefined> {
  for (let waitedMs = 0; waitedMs < WAIT_MS; waitedMs += 100) {
    const lock = tryLock(path);
    if (lock) return lock;
    await delay(100);
  }
  return undefined;
}
