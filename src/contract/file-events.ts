// Publishes a file's progress: the daily totals, its timeline and webhooks.
import type { DateTime } from "luxon";
import { lockPipeline } from "../store/locks.js";
import type { Config } from "../config/schema.js";
import { fromDbTime, toDbTime } from "../system/clock.js";
import { fileJson } from "../store/file-json.js";
import type { Db, FileEventsTable, FileRow } from "../store/tables.js";
import { queueWebhookEvent } from "./webhook-events.js";

/** Call it in the transaction that gives the file its status. A file that is `waiting` has been received. */
export async function announceFile(db: Db, config: Config, file: FileRow, now: DateTime): Promise<void> {
  const { direction, status, records, rejected } = file;
  if (status !== "waiting" && status !== "processing" && status !== "held") {
    await lockPipeline(db);
    const key = {
      day: toDbTime(now).slice(0, 10),
      exchange: config.partners.get(file.partner)?.exchange ?? "",
      direction,
      status,
    };
    await db
      .insertInto("file_totals")
      .values({ ...key, files: 1, records, rejected })
      .onConflict((conflict) =>
        conflict.columns(["day", "exchange", "direction", "status"]).doUpdateSet((eb) => ({
          files: eb("file_totals.files", "+", 1),
          records: eb("file_totals.records", "+", records),
          rejected: eb("file_totals.rejected", "+", rejected),
        })),
      )
      .execute();
  }
  const type = `file.${status === "waiting" ? "received" : status}`;
  await queueWebhookEvent(db, config, { type, data: fileJson(file), now });
}

export function announceCollection(db: Db, config: Config, file: FileRow): Promise<void> {
  const now = fromDbTime(file.collected_at ?? "");
  return queueWebhookEvent(db, config, { type: "file.collected", data: fileJson(file), now });
}

export async function addTimelineEvent(db: Db, event: Omit<FileEventsTable, "at">, now: DateTime): Promise<void> {
  await db
    .insertInto("file_events")
    .values({ ...event, at: toDbTime(now) })
    .execute();
}
