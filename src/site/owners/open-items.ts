import { join } from "node:path";
import type { SitePaths } from "../../config/paths.js";
import { mailboxQueue, type Progress } from "../../contract/delivery.js";
import { affected, unfinished, type OpenItem } from "../../contract/leaving.js";
import { listEntries, walk } from "../../contract/mailbox-walk.js";
import type { Reader } from "../../contract/reader.js";
import { exchanges, leavings } from "../../exchanges/index.js";
import { collectionSql } from "../../store/collection.js";
import { countRows } from "../../store/count.js";
import { UNFINISHED } from "../../store/files.js";
import { findOwner, isRetiredName } from "../../store/owners.js";
import { UserError } from "../../system/errors.js";

/** What removing a partner would affect, the unfinished work first. `name` is an id or a retired name. */
export async function openItemsOf(reader: Reader, paths: SitePaths, name: string): Promise<OpenItem[]> {
  const { db, config } = reader;
  const owner = await findOwner(db, name);
  const exchange = config.partners.get(name)?.exchange ?? owner?.exchange;
  if (!config.partners.has(name) && (!owner || owner.state === "vacant"))
    throw new UserError(`There is no partner "${name}". batchdock partner list shows them.`);
  const files = db.selectFrom("files").where("partner", "=", name);
  const arrivals = files.where("direction", "=", "in");
  const deliveries = await db.selectFrom("outbox").select("delivery").where("lane", "=", mailboxQueue(name)).execute();
  const owed = deliveries
    .map(({ delivery }) => JSON.parse(delivery) as Partial<Progress> & { kind: string })
    .filter(({ kind, cancelled }) => (kind === "file" || kind === "marker") && !cancelled);
  const claims = await listEntries(join(paths.claims, name));
  const items = [
    ...unfinished(
      "Files in its mailbox that were not taken",
      isRetiredName(name) ? 0 : await countUntaken(paths, name, exchange),
      "They are moved aside with the mailbox.",
    ),
    ...unfinished(
      "Files that wait to be processed",
      claims.length + (await countRows(arrivals.where("status", "in", UNFINISHED))),
      "They are cancelled.",
    ),
    ...unfinished("Held files", await countRows(arrivals.where("status", "=", "held")), "They are refused."),
    ...unfinished("Outputs and markers that it is owed", owed.length, "They are cancelled."),
    ...affected(
      "Outputs that it has not collected",
      await countRows(files.where("direction", "=", "out").where(collectionSql, "=", "awaiting")),
      "Staff can still download them.",
    ),
    ...affected(
      "Open problems",
      await countRows(db.selectFrom("problems").where("partner", "=", name).where("closed_at", "is", null)),
      "They are closed.",
    ),
    ...affected("Users", await countRows(db.selectFrom("users").where("partner", "=", name)), "They are removed."),
    ...affected("Tokens", await countRows(db.selectFrom("tokens").where("partner", "=", name)), "They are removed."),
  ];
  for (const leaving of await leavings()) items.push(...(await leaving.openItems(reader, name)));
  return items.sort((a, b) => Number(b.isUnfinished) - Number(a.isUnfinished));
}

/** Goes by the exchange, since the role of a partner that has left the configuration is not known. */
async function countUntaken(paths: SitePaths, id: string, exchange: string | null | undefined): Promise<number> {
  const roles = exchanges.filter(({ name }) => name === (exchange ?? name)).flatMap((each) => each.roles);
  const inboxes = roles.flatMap(({ folders }) => folders.filter(({ inbox }) => inbox).map(({ name }) => name));
  let count = 0;
  for (const inbox of new Set(inboxes)) {
    const entries = await walk(paths.mailbox(id, inbox), { onDenied: () => undefined });
    // Triggers and markers are empty.
    count += entries.filter(({ stats }) => stats.isFile() && stats.size > 0n).length;
  }
  return count;
}
