// What the console and the API write, and how it waits on disk while SQLite's write lock is held: one synced file
// each, in data/deferred, numbered in order. A file is removed only after its commit, and storing it twice is safe.
import { readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import type { Keyring } from "../../crypto/keyring.js";
import { addAuditEntry, type AuditEntry } from "../../store/audit.js";
import type { Db, Tables } from "../../store/tables.js";
import { makeFolder, syncFolder, writeWhole } from "../../system/durable.js";
import { unlessMissing } from "../../system/errors.js";
import { storeAccountChange, type AccountChange } from "./changes.js";

const ANSWERS_KEPT_MS = 7 * 86_400_000;

/** Its parts commit together. */
export interface ConsoleWrite {
  account?: AccountChange;
  audit?: AuditEntry;
  uploadKey?: Tables["upload_keys"];
  answer?: Tables["web_answers"];
}

export interface DeferredWrite {
  number: number;
  write: ConsoleWrite;
}

/** Call it in a transaction. Returns false, and writes nothing, if the change to an account no longer applies. */
export async function storeWrite(
  db: Db,
  keyring: Keyring,
  { account, audit, uploadKey, answer }: ConsoleWrite,
): Promise<boolean> {
  if (audit && (await db.selectFrom("audit").select("id").where("id", "=", audit.id).executeTakeFirst())) return true;
  if (account && !(await storeAccountChange(db, account))) return false;
  if (uploadKey)
    await db
      .insertInto("upload_keys")
      .values(uploadKey)
      .onConflict((conflict) => conflict.doNothing())
      .execute();
  if (answer) await storeAnswer(db, answer);
  if (audit) await addAuditEntry(db, keyring, audit);
  return true;
}

async function storeAnswer(db: Db, answer: Tables["web_answers"]): Promise<void> {
  const oldest = new Date(Date.parse(answer.at) - ANSWERS_KEPT_MS).toISOString();
  await db.deleteFrom("web_answers").where("at", "<", oldest).execute();
  await db
    .insertInto("web_answers")
    .values(answer)
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

function pathOf(folder: string, number: number): string {
  return join(folder, `${String(number).padStart(12, "0")}.json`);
}

export async function saveDeferred(folder: string, { number, write }: DeferredWrite): Promise<void> {
  await makeFolder(folder);
  await writeWhole(pathOf(folder, number), [Buffer.from(JSON.stringify({ version: 1, write }))], 0o600);
}

export async function listDeferred(folder: string): Promise<DeferredWrite[]> {
  const names = ((await unlessMissing(readdir(folder))) ?? []).filter((name) => /^\d+\.json$/.test(name));
  const deferred: DeferredWrite[] = [];
  for (const name of names.sort()) {
    const text = await unlessMissing(readFile(join(folder, name), "utf8"));
    if (text) deferred.push({ number: parseInt(name), write: (JSON.parse(text) as DeferredWrite).write });
  }
  return deferred;
}

/** The removal is synced: a log-in that came back after a power cut could undo its log-out. */
export async function storeDeferred(
  db: Db,
  keyring: Keyring,
  folder: string,
  { number, write }: DeferredWrite,
): Promise<void> {
  await db.transaction().execute((transaction) => storeWrite(transaction, keyring, write));
  await rm(pathOf(folder, number), { force: true });
  await syncFolder(folder);
}

/** Stores the writes that an earlier run left. The caller must hold the site's lock. */
export async function storeAllDeferred(db: Db, keyring: Keyring, folder: string): Promise<void> {
  for (const deferred of await listDeferred(folder)) await storeDeferred(db, keyring, folder, deferred);
}
