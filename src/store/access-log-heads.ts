// Each file of the access log is a chain of its own. The database has the list of files and the end of each, so that
// neither a file nor its last lines can go unseen.
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import type { Keyring } from "../crypto/keyring.js";
import { unlessMissing } from "../system/errors.js";
import { lockPipeline } from "./locks.js";
import { readFact, writeFact, type ChainEnd } from "./signed-facts.js";
import type { Db } from "./tables.js";

export interface LogHead extends ChainEnd {
  /** The start of the file, which a release without chains wrote. */
  older?: { bytes: number; sha256: string; sealedAt: string };
}

export interface LogList {
  names: string[];
  /** What retention last gave up. These may still be on disk. */
  expired: string[];
  /** Retention has given up the days before this one. */
  keptFrom?: string;
  isUpgraded?: true;
}

const LIST = "access-logs";
const headName = (file: string): string => `access-log/${file}`;

export const dayOfLog = (name: string): string => name.slice(7, 17);

/** The oldest first. */
export async function accessLogNames(folder: string): Promise<string[]> {
  const names = (await unlessMissing(readdir(folder))) ?? [];
  return names.filter((name) => /^access-\d{4}-\d\d-\d\d(\.[\w.-]+)?\.jsonl$/.test(name)).sort();
}

export function logList(db: Db, keyring: Keyring): Promise<LogList | undefined> {
  return readFact<LogList>(db, keyring, LIST);
}

/** Makes the list if there is none, so it is only for the upgrade. */
export async function updateLogList(db: Db, keyring: Keyring, change: Partial<LogList>): Promise<void> {
  await writeFact(db, keyring, LIST, { names: [], expired: [], ...(await logList(db, keyring)), ...change });
}

export function logHead(db: Db, keyring: Keyring, file: string): Promise<LogHead | undefined> {
  return readFact<LogHead>(db, keyring, headName(file));
}

/** Call it in a transaction, once the lines are synced. A damaged list is left as it is, for `audit verify` to find. */
export async function saveLogHead(db: Db, keyring: Keyring, file: string, head: LogHead): Promise<void> {
  if (!(await logHead(db, keyring, file))) {
    await lockPipeline(db);
    const list = await logList(db, keyring);
    if (list && !list.names.includes(file))
      await writeFact(db, keyring, LIST, { ...list, names: [...list.names, file] });
  }
  await writeFact(db, keyring, headName(file), head);
}

/**
 * Gives up the access logs of the days before `day` (YYYY-MM-DD, in UTC), and returns their paths. Call it in a
 * transaction, and remove the files after the commit. If that is interrupted, the next call returns them again.
 */
export async function expireAccessLogs(db: Db, keyring: Keyring, folder: string, day: string): Promise<string[]> {
  const isOld = (name: string): boolean => dayOfLog(name) < day;
  const expired = (await accessLogNames(folder)).filter(isOld);
  await lockPipeline(db);
  const list = await logList(db, keyring);
  if (list && (expired.length > 0 || list.names.some(isOld))) {
    for (const name of list.names.filter(isOld))
      await db.deleteFrom("site").where("name", "=", headName(name)).execute();
    const keptFrom = list.keptFrom !== undefined && list.keptFrom > day ? list.keptFrom : day;
    await writeFact(db, keyring, LIST, {
      ...list,
      names: list.names.filter((name) => !isOld(name)),
      expired,
      keptFrom,
    });
  }
  return expired.map((name) => join(folder, name));
}
