// Each entry holds a keyed hash of itself and of the entry before it, and the head names the last one. Both are written
// under the lock that gives the entry its position, so the chain adds no lock of its own.
import type { Keyring } from "../crypto/keyring.js";
import { randomId } from "../system/durable.js";
import { logList, updateLogList } from "./access-log-heads.js";
import { KEYS_PER_QUERY, pagesBy } from "./bulk.js";
import { nextPosition } from "./counters.js";
import { readFact, writeFact, type ChainEnd } from "./signed-facts.js";
import type { AuditTable, Db } from "./tables.js";

export type AuditEntry = Omit<AuditTable, "position" | "chain">;
export type NewEntry = Pick<AuditEntry, "actor" | "action" | "detail"> & { id?: string; at?: string };

export interface AuditHead extends ChainEnd {
  /** Up to this position, entries may have been written by a release that had no chain. */
  older?: { position: number; sealedAt: string };
  isUpgraded?: true;
}

const HEAD = "audit-head";
/** Nothing follows from it, so a chain that goes on after its head was lost stays visibly broken. */
export const LOST_END: ChainEnd = { position: 0, chain: "lost" };

/** For an entry that may be stored some time after its event. */
export function auditEntry(actor: string, action: string, detail: string): AuditEntry {
  return { id: randomId(), at: new Date().toISOString(), actor, action, detail };
}

/** Call it in a transaction. */
export async function addAuditEntry(db: Db, keyring: Keyring, given: NewEntry): Promise<void> {
  const position = await nextPosition(db, "audit");
  const { id = randomId(), at = new Date().toISOString() } = given;
  const [actor, action, detail] = [storable(given.actor), storable(given.action), storable(given.detail)];
  const entry = { id, position, at, actor, action, detail };
  let head = await auditHead(db, keyring);
  if (head?.position !== position - 1 && (await isUpgrading(db, keyring))) head = await sealOlderEntries(db, keyring);
  const chain = entryHash(keyring, (head ?? LOST_END).chain, entry);
  await db
    .insertInto("audit")
    .values({ ...entry, chain })
    .execute();
  await writeFact(db, keyring, HEAD, { ...head, position, chain });
}

export function auditHead(db: Db, keyring: Keyring): Promise<AuditHead | undefined> {
  return readFact<AuditHead>(db, keyring, HEAD);
}

export function entryHash(keyring: Keyring, previous: string, entry: Omit<AuditTable, "chain">): string {
  const { position, id, at, actor, action, detail } = entry;
  return keyring.auditHash("entry", previous, String(position), id, at, actor, action, detail);
}

/** True from the migration until all that an older release wrote is sealed. Anybody could put the migration's row back. */
export async function isUpgrading(db: Db, keyring: Keyring): Promise<boolean> {
  if (!(await db.selectFrom("audit_upgrade").select("nodes").executeTakeFirst())) return false;
  return !(await auditHead(db, keyring))?.isUpgraded && !(await logList(db, keyring))?.isUpgraded;
}

export async function endUpgrade(db: Db, keyring: Keyring): Promise<void> {
  await writeFact(db, keyring, HEAD, { ...(await auditHead(db, keyring)), isUpgraded: true });
  await updateLogList(db, keyring, { isUpgraded: true });
  await db.deleteFrom("audit_upgrade").execute();
}

/** Chains the entries that an older release wrote after the head. The caller holds the pipeline's lock. */
export async function sealOlderEntries(db: Db, keyring: Keyring): Promise<AuditHead> {
  let head = (await auditHead(db, keyring)) ?? { position: 0, chain: "" };
  const sealedAt = new Date().toISOString();
  const unchained = db
    .selectFrom("audit")
    .selectAll()
    .where("position", ">", head.position)
    .where("chain", "is", null)
    .limit(KEYS_PER_QUERY);
  for await (const page of pagesBy(unchained, ["position"])) {
    for (const entry of page) {
      const { position } = entry;
      head = { position, chain: entryHash(keyring, head.chain, entry), older: { position, sealedAt } };
      await db.updateTable("audit").set({ chain: head.chain }).where("id", "=", entry.id).execute();
    }
  }
  await writeFact(db, keyring, HEAD, head);
  return head;
}

/** The hash must be of the text that is read back, and the databases store neither NUL nor half a surrogate pair. */
function storable(text: string): string {
  return Buffer.from(text).toString().replaceAll("\0", "\uFFFD");
}
