import { createRequire } from "node:module";
import type BetterSqlite3 from "better-sqlite3";

// Version 13 crashes Node 20. Version 12 aborts in a garbage collection where it was compiled for Node 24.19 or later
// (nodejs/node#65446).
const name = Number.parseInt(process.versions.node) >= 24 ? "better-sqlite3-13" : "better-sqlite3";

export const Database = createRequire(import.meta.url)(name) as typeof BetterSqlite3;
export type Database = BetterSqlite3.Database;
export type Statement = BetterSqlite3.Statement;
