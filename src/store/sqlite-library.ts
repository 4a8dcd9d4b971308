// Chooses the version of better-sqlite3. Version 13 crashes a Node without Node-API 10, such as Node 20. Version 12 aborts
// in a garbage collection if it was compiled for Node 24.19 or later (nodejs/node#65446).
//
// package.json allows either as "better-sqlite3", and npm installs the newest that supports the running Node. A lock
// file may hold that name at 12, as a checkout's does, so Node 24 loads 13 under a name of its own.
import { createRequire } from "node:module";
import type BetterSqlite3 from "better-sqlite3";
import { codeOf, RetryableError } from "../system/errors.js";

const require = createRequire(import.meta.url);
const { node, napi } = process.versions;
const name = Number.parseInt(node) >= 24 ? "better-sqlite3-13" : "better-sqlite3";

function installedVersion(): string {
  try {
    return (require(`${name}/package.json`) as { version: string }).version;
  } catch (error) {
    if (codeOf(error) !== "MODULE_NOT_FOUND") throw error;
    throw new RetryableError(`Node ${node} needs the package ${name}. Install batchdock again with this Node.`);
  }
}

function load(): typeof BetterSqlite3 {
  const version = installedVersion();
  if (Number.parseInt(version) >= 13 && Number(napi) < 10) {
    throw new RetryableError(
      `better-sqlite3 ${version} is installed, which Node ${node} cannot run. Use Node 22.14 or later, or install better-sqlite3@12 together with batchdock.`,
    );
  }
  return require(name) as typeof BetterSqlite3;
}

export const Database: typeof BetterSqlite3 = load();
export type Database = BetterSqlite3.Database;
export type Statement = BetterSqlite3.Statement;
