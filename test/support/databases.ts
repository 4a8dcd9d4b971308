import { randomUUID } from "node:crypto";
import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import pg from "pg";
import { exchangeMigrations } from "../../dist/exchanges/index.js";
import { migrate, openStore } from "../../dist/store/store.js";

/** In Vitest's project `postgres`, a site that names no database gets one on the run's server. */
export const ON_POSTGRES = process.env.BATCHDOCK_TEST_STORE === "postgres";

export const EMPTY = "template0";

const HANG_MS = 120_000;

export const targetOf = (url) => ({ url, lockSeconds: 60, takeoverSeconds: 60 });

export async function execute(url, sql) {
  const client = new pg.Client(url);
  await client.connect();
  await client.query(sql).finally(() => client.end());
}

/** Migrating is slow, so a worker does it once. Doing it in the global set-up would go stale in watch mode. */
let migrated;

async function migratedTemplate() {
  const url = await newDatabase(EMPTY);
  const name = new URL(url).pathname.slice(1);
  await migrate(openStore(targetOf(url)), await exchangeMigrations());
  // A database that is in use cannot be copied, and the product keeps its idle connections.
  const disconnect = `select pg_terminate_backend(pid, ${HANG_MS}) from pg_stat_activity where datname = '${name}'`;
  await execute(process.env.BATCHDOCK_TEST_SERVER, disconnect);
  return name;
}

/** Returns the URL of a new database, which by default has all the tables. */
export async function newDatabase(template = undefined) {
  template ??= await (migrated ??= migratedTemplate());
  const server = process.env.BATCHDOCK_TEST_SERVER;
  const name = `site_${randomUUID().replaceAll("-", "")}`;
  await execute(server, `create database ${name} template ${template}`);
  return new URL(name, server).href;
}

let queryThread;

function startQueryThread() {
  const [{ port1, port2 }, answered] = [new MessageChannel(), new Int32Array(new SharedArrayBuffer(4))];
  const options = { workerData: { replies: port2, answered }, transferList: [port2], execArgv: [] };
  const thread = new Worker(new URL("query-thread.js", import.meta.url), options);
  thread.unref();
  return { thread, replies: port1, answered };
}

/** Returns rows synchronously and in better-sqlite3's form, so that a test reads both databases in the same way. */
export function queryNow(url, sql, parameters = []) {
  const { thread, replies, answered } = (queryThread ??= startQueryThread());
  let count = 0;
  const earlier = Atomics.load(answered, 0);
  thread.postMessage({ url, sql: parameters.length > 0 ? sql.replaceAll("?", () => `$${++count}`) : sql, parameters });
  // The wake-up for the previous answer can arrive this late, so rely only on the count of answers.
  while (Atomics.load(answered, 0) === earlier) {
    if (Atomics.wait(answered, 0, earlier, HANG_MS) !== "timed-out") continue;
    queryThread = undefined;
    throw new Error(`PostgreSQL did not answer: ${sql}`);
  }
  const { rows, error } = receiveMessageOnPort(replies).message;
  if (!rows) throw new Error(`${error}: ${sql}`);
  for (const row of rows)
    for (const [column, value] of Object.entries(row))
      if (value instanceof Uint8Array) row[column] = Buffer.from(value);
  return rows;
}
