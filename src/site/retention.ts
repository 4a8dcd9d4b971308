import { retentionDays, type Config } from "../config/schema.js";
import { ownSettings } from "../config/values.js";
import type { Exchange } from "../contract/exchange.js";
import { exchanges } from "../exchanges/index.js";
import type { Commit } from "../contract/commit.js";
import { enqueue, mailboxQueue, VAULT_QUEUE, type Delivery, type Forwarding } from "../contract/delivery.js";
import { toDbTime } from "../system/clock.js";
import { addAuditEntry } from "../store/audit.js";
import { isAmong, pagesBy } from "../store/bulk.js";
import { removeFindings } from "../store/files.js";
import { dropUnneededSenderKeys } from "../config/sender-keys.js";
import { plural } from "../system/text.js";

const FILES_PER_STEP = 200;

/** Removes the content and findings of old files. Each file's entry stays, with its size and hash. */
export async function applyRetention(commit: Commit): Promise<void> {
  for (const exchange of exchanges) {
    const days = daysToKeep(commit.config, exchange);
    if (days === undefined) continue;
    const before = toDbTime(commit.now.minus({ days }));
    await (await exchange.retention?.())?.erase(commit, before);
    const count = await purgeFiles(commit, exchange, before);
    const detail = `Removed the content of ${plural(count, `${exchange.name} file`)} from before ${before}.`;
    if (count > 0) await addAuditEntry(commit.db, commit.keyring, { actor: "hub", action: "retention", detail });
  }
  await dropUnneededSenderKeys(commit.db);
  await queueTidying(commit);
}

/** A suspended partner's mailbox is left as it is. A queue that is stuck gets one such row, not one a day. */
async function queueTidying({ db, config, now }: Commit): Promise<void> {
  const { logDays, mailDays, collectedDays, markerDays } = config.retention;
  const partners = (collectedDays ?? markerDays) ? [...config.partners.values()] : [];
  const queues = partners.filter(({ suspended }) => !suspended).map(({ id }) => mailboxQueue(id));
  if (logDays ?? mailDays) queues.push(VAULT_QUEUE);
  for (const queue of queues) {
    const rows = await db.selectFrom("outbox").select("delivery").where("lane", "=", queue).execute();
    if (!rows.some(({ delivery }) => (JSON.parse(delivery) as Delivery).kind === "tidy"))
      await enqueue(db, queue, { kind: "tidy", asOf: toDbTime(now) });
  }
}

function daysToKeep(config: Config, { name }: Exchange): number | undefined {
  return ownSettings({ retentionDays }, config.exchanges[name]).retentionDays;
}

async function purgeFiles({ db, config, now }: Commit, exchange: Exchange, before: string): Promise<number> {
  const partners = [...config.partners.values()].filter((partner) => partner.exchange === exchange.name);
  const pending = (await db.selectFrom("outbox").select("delivery").execute()).map(
    ({ delivery }) => JSON.parse(delivery) as Delivery,
  );
  const forwarded = pending.flatMap((delivery) =>
    delivery.kind === "file" ? (delivery.original?.part.file_id ?? []) : [],
  );
  const failed = await db
    .selectFrom("files")
    .select("forwarding")
    .where("status", "=", "failed")
    .where("dismissed_at", "is", null)
    .execute();
  for (const { forwarding } of failed)
    if (forwarding) forwarded.push((JSON.parse(forwarding) as Forwarding).original.part.file_id);
  const needed = new Set([...forwarded, ...((await (await exchange.retention?.())?.stillNeeded?.(db)) ?? [])]);
  // A failed file is kept until it is replayed or dismissed.
  const old = db
    .selectFrom("files")
    .select(["id", "position"])
    .where((eb) =>
      eb.or([
        eb("exchange", "=", exchange.name),
        isAmong(
          "partner",
          partners.map(({ id }) => id),
        ),
      ]),
    )
    .where((eb) =>
      eb.or([
        eb("status", "in", ["processed", "rejected", "delivered", "cancelled"]),
        eb("dismissed_at", "is not", null),
      ]),
    )
    .where("finished_at", "<", before)
    .where("purged_at", "is", null)
    .limit(FILES_PER_STEP);
  let count = 0;
  for await (const rows of pagesBy(old, ["position"])) {
    const ids = rows.map(({ id }) => id).filter((id) => !needed.has(id));
    if (ids.length === 0) continue;
    await removeFindings(db, ids);
    await db.deleteFrom("corrections").where("file_id", "in", ids).execute();
    await db
      .updateTable("files")
      .set({ purged_at: toDbTime(now) })
      .where("id", "in", ids)
      .execute();
    await enqueue(db, VAULT_QUEUE, { kind: "purge", fileIds: ids });
    count += ids.length;
  }
  return count;
}
