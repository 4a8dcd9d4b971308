import { createRequire } from "node:module";
import type BetterSqlite3 from "better-sqlite3";
import { codeOf, RetryableError } from "../system/errors.js";

// Version 13 crashes Node 20. Version 12 aborts in a garbage collection where it was compiled for Node 24.19 or later
// (nodejs/node#65446).
const name = Number.parseInt(process.versions.node) >= 24 ? "better-sqlite3-13" : "better-sqlite3";

function load(): typeof BetterSqlite3 {
  try {
    return createRequire(import.meta.url)(name) as typeof BetterSqlite3;
  } catch (error) {
    if (codeOf(error) !== "MODULE_NOT_FOUND") throw error;
    throw new RetryableError(
      `Node ${process.versions.node} needs the package ${name}. Install batchdock again with this Node.`,
    );
  }
}

export const Database: typeof BetterSqlite3 = load();
export type Database = BetterSqlite3.Database;
export type Statement = BetterSqlite3.Statement;
