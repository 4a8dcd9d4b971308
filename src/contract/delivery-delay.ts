import type { Db, FileRow } from "../store/tables.js";
import { mailboxQueue, type Delivery } from "./delivery.js";

/** Why an output that is waiting has not been delivered. */
export interface DeliveryDelay {
  cause: string;
  failures: number;
  /** By the real clock. It is null if no try is planned. */
  nextTryAt: string | null;
  /** The id of the earlier file that fails, if this one only waits behind it. */
  behind: string | null;
}

/** A partner's outputs go in order, so only the first in its queue can fail. */
export async function deliveryDelayOf(db: Db, file: FileRow): Promise<DeliveryDelay | undefined> {
  if (file.direction !== "out" || file.status !== "waiting") return undefined;
  const queue = db.selectFrom("outbox").selectAll().where("lane", "=", mailboxQueue(file.partner));
  const first = await queue.orderBy("position").limit(1).executeTakeFirst();
  if (!first?.failures) return undefined;
  const delivery = JSON.parse(first.delivery) as Delivery;
  const failing = "fileId" in delivery ? delivery.fileId : undefined;
  const behind = failing === file.id ? null : (failing ?? null);
  return { cause: first.fault ?? "", failures: first.failures, nextTryAt: first.retry_at, behind };
}
