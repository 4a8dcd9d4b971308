// An id that has left the configuration. Its users and tokens end at once. All else is kept, since the partner may be
// back with the next deploy.
import { partnerShape } from "../../config/schema.js";
import { listEntries, walk } from "../../contract/mailbox-walk.js";
import { addAuditEntry } from "../../store/audit.js";
import { lockPipeline } from "../../store/locks.js";
import { allOwners, endAccounts, findOwner, saveOwner } from "../../store/owners.js";
import type { Db } from "../../store/tables.js";
import { plural } from "../../system/text.js";
import type { Site } from "../site.js";

/** The ids that this configuration lacks, and whose departure is not recorded yet. */
export async function findDepartures(db: Db, { config, paths }: Site): Promise<string[]> {
  const owners = await allOwners(db);
  const recorded = new Set(owners.map(({ name }) => name));
  // A partner has no record if an earlier release served it, or if no hub has run since it was added.
  const isUnrecorded = (id: string): boolean =>
    !recorded.has(id) && !config.partners.has(id) && partnerShape.id.safeParse(id).success;
  const traces: string[] = [];
  // An empty mailbox may have been prepared for a partner that is still to be added.
  for (const { name, stats } of await listEntries(paths.mailboxes, {}, (names) => names.filter(isUnrecorded)))
    if (stats.isDirectory() && (await holdsFiles(paths.mailbox(name)))) traces.push(name);
  for (const table of owners.length > 0 ? [] : (["files", "users", "tokens"] as const)) {
    const rows = await db.selectFrom(table).select("partner").distinct().execute();
    traces.push(...rows.flatMap(({ partner }) => partner ?? []));
  }
  const present = owners.filter(({ state }) => state === "present").map(({ name }) => name);
  return [...new Set([...present, ...traces.filter(isUnrecorded)])].filter((id) => !config.partners.has(id));
}

async function holdsFiles(folder: string): Promise<boolean> {
  const entries = await walk(folder, { onDenied: () => undefined }).catch(() => []);
  return entries.some(({ stats }) => stats.isFile());
}

export function recordDeparture(db: Db, { keyring }: Site, id: string): Promise<void> {
  return db.transaction().execute(async (transaction) => {
    await lockPipeline(transaction);
    const owner = await findOwner(transaction, id);
    if (owner && owner.state !== "present") return;
    const exchange = owner?.exchange ?? (await latestExchange(transaction, id));
    await saveOwner(transaction, { name: id, state: "absent", exchange });
    const { users, tokens } = await endAccounts(transaction, id);
    if (users + tokens === 0) return;
    const detail = `${id} has left the configuration. Removed its ${plural(users, "user")} and ${plural(tokens, "token")}.`;
    await addAuditEntry(transaction, keyring, { actor: "hub", action: "end-accounts", detail });
  });
}

async function latestExchange(db: Db, id: string): Promise<string | null> {
  const files = db.selectFrom("files").select("exchange").where("partner", "=", id).where("exchange", "is not", null);
  return (await files.orderBy("position", "desc").limit(1).executeTakeFirst())?.exchange ?? null;
}

/** It writes only if an id has gone, and only by the newest configuration. */
export async function noteDepartures(db: Db, site: Site): Promise<void> {
  const ids = await findDepartures(db, site);
  if (ids.length > 0 && (await site.isCurrent())) for (const id of ids) await recordDeparture(db, site, id);
}
