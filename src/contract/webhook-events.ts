import type { DateTime } from "luxon";
import type { Config } from "../config/schema.js";
import type { Db } from "../store/tables.js";
import { toDbTime } from "../system/clock.js";
import { randomId } from "../system/durable.js";
import { enqueue } from "./delivery.js";

/** Queues an event for each webhook that wants it. A webhook that names partners gets nothing about the site itself. */
export async function queueWebhookEvent(
  db: Db,
  config: Config,
  { type, data, now }: { type: string; data: { partner: string | null }; now: DateTime },
): Promise<void> {
  for (const { name, events, partners } of config.webhooks) {
    if (!events.some((event) => event === type)) continue;
    if (partners.length > 0 && !partners.some((partner) => partner === data.partner)) continue;
    const body = JSON.stringify({ type, timestamp: toDbTime(now), data });
    await enqueue(db, `webhook/${name}`, { kind: "webhook", id: `msg_${randomId()}${randomId()}`, name, body });
  }
}
