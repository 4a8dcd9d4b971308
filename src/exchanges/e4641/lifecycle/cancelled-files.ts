// When an operator cancels a request file, its requests are queued again, since people's benefits depend on them.
import { sql } from "kysely";
import { toDbTime } from "../../../system/clock.js";
import { UserError } from "../../../system/errors.js";
import { plural } from "../../../system/text.js";
import type { CancelledOutputs } from "../../../contract/exchange.js";
import { tablesOf } from "../tables.js";
import { retransmitIn } from "./changes.js";
import { RequestBatch } from "./request-batch.js";

export const cancelledRequestFiles: CancelledOutputs = {
  async cancelled(commit, { id, partner }, hasArrived) {
    if (hasArrived === "yes")
      return `${id} was delivered before, so its requests stay as they are. To send them again, run batchdock e4641 retransmit.`;
    const requests = await tablesOf(commit.db)
      .selectFrom("e4641_requests")
      .selectAll()
      .where("state", "in", ["sent", "queued"])
      .where("institution", "=", partner)
      .where("request_file_id", "=", id)
      .orderBy("position")
      .execute();
    if (requests.length === 0) return undefined;
    const batch = new RequestBatch(commit.db);
    for (const request of requests) {
      if (hasArrived === "perhaps") retransmitIn(batch, commit, request);
      else {
        const times_sent = request.times_sent - 1;
        const first_sent_at = times_sent > 0 ? request.first_sent_at : null;
        batch.put(request, { state: "queued", sent_at: null, first_sent_at, times_sent });
      }
    }
    await batch.save();
    const how = hasArrived === "perhaps" ? "as retransmissions" : "as not sent";
    return `Queued ${plural(requests.length, "request")} of ${id} again, ${how}. To cancel a request permanently, run batchdock e4641 cancel.`;
  },

  async checkResend(db, { id, partner, records }) {
    const { count } = await tablesOf(db)
      .selectFrom("e4641_requests")
      .select((eb) => eb.fn.countAll().as("count"))
      .where("institution", "=", partner)
      .where("request_file_id", "=", id)
      .executeTakeFirstOrThrow();
    const moved = records - Number(count);
    if (moved <= 0) return;
    throw new UserError(
      `A later request file holds ${plural(moved, "request")} of ${id}, which ${partner} would get twice. Resend that file, or run batchdock e4641 retransmit.`,
    );
  },

  async sentAfterAll(db, { id, partner }, now) {
    // Only a cancel leaves a request with a file but no `sent_at`. The other requests have already been counted.
    await tablesOf(db)
      .updateTable("e4641_requests")
      .set((eb) => ({
        state: sql`case when state = 'queued' then 'sent' else state end`,
        sent_at: eb.fn.coalesce("sent_at", eb.val(toDbTime(now))),
        first_sent_at: eb.fn.coalesce("first_sent_at", eb.val(toDbTime(now))),
        times_sent: sql`times_sent + case when sent_at is null then 1 else 0 end`,
      }))
      .where("institution", "=", partner)
      .where("request_file_id", "=", id)
      .execute();
  },
};
