// The queue of a partner that was removed from the configuration is stranded until the partner is added again or its
// outputs are cancelled. The first row of a stranded queue has a failure and no retry time.
import type { Logger } from "pino";
import type { Config } from "../../config/schema.js";
import { isSuspendedPartner } from "../../config/suspension.js";
import { isCancelled } from "../processing/pending-outputs.js";
import type { Leased } from "../runtime/leased.js";
import { isRetiredName } from "../../store/owners.js";
import type { OutboxRow } from "../../store/tables.js";
import { RetryableError } from "../../system/errors.js";
import type { Clock } from "../../system/clock.js";
import { deliveringTo, partnerIdOf } from "../../contract/queue-kinds.js";
import { reportStuckQueue } from "../../contract/stuck-queue.js";

export class PartnerRemoved extends RetryableError {
  constructor(partnerId: string, fileId: string) {
    const back = isRetiredName(partnerId) ? `Reclaim it with batchdock partner reclaim ${partnerId}` : "Add it again";
    super(
      `The partner ${partnerId} is no longer in the configuration. ${back}, or cancel this output with batchdock cancel ${fileId}, or all its pending outputs with batchdock cancel --partner ${partnerId}.`,
    );
  }
}

/** A suspended partner's queue waits too, with no failure. What has been cancelled is still cleared away. */
export function isPaused(config: Config, row: OutboxRow): boolean {
  return isSuspendedPartner(config, partnerIdOf(row.lane)) ? !isCancelled(row) : isStranded(config, row);
}

export function isStranded({ partners }: Config, { lane, failures, retry_at }: OutboxRow): boolean {
  return failures > 0 && retry_at === null && !partners.has(partnerIdOf(lane) ?? "");
}

export async function suspendQueue(
  { db, site }: Leased,
  row: OutboxRow,
  cause: PartnerRemoved,
  { log, clock }: { log: Logger; clock: Clock },
): Promise<void> {
  const what = `${deliveringTo(row.lane).what} failed`;
  await db.transaction().execute(async (transaction) => {
    const uncancelled = await transaction
      .updateTable("outbox")
      .set({ failures: row.failures + 1, fault: cause.message, retry_at: null })
      .where("position", "=", row.position)
      .where("delivery", "=", row.delivery)
      .returningAll()
      .executeTakeFirst();
    const context = { db: transaction, config: site.config, now: clock.now() };
    if (uncancelled) await reportStuckQueue(context, uncancelled, cause.message, { remind: true });
  });
  log.error({ cause: cause.message }, what);
}
