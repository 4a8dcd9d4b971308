// The requests of a request file that an operator gives up. They are queued again, since people's benefits wait on them.
import { sql } from "kysely";
import { stored } from "../../../schedule/clock.js";
import { plural } from "../../../system/text.js";
import type { CancelledOutputs } from "../../exchange.js";
import { tablesOf } from "../tables.js";
import { retransmitIn } from "./changes.js";
import { RequestBatch } from "./request-batch.js";

export const cancelledRequestFiles: CancelledOutputs = {
  async cancelled(commit, { id, partner, unconfirmed }) {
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
      if (unconfirmed) retransmitIn(batch, commit, request);
      else {
        const times_sent = request.times_sent - 1;
        const first_sent_at = times_sent > 0 ? request.first_sent_at : null;
        batch.put(request, { state: "queued", sent_at: null, first_sent_at, times_sent });
      }
    }
    await batch.save();
    const how = unconfirmed ? "as retransmissions" : "as not sent";
    return `Queued ${plural(requests.length, "request")} of ${id} again, ${how}. To stop one for good, run batchdock e4641 cancel.`;
  },

  async sentAfterAll(db, { id, partner }, now) {
    // Only a cancel leaves a request with a file and no time of sending.
    await tablesOf(db)
      .updateTable("e4641_requests")
      .set((eb) => ({
        state: sql`case when state = 'queued' then 'sent' else state end`,
        sent_at: stored(now),
        first_sent_at: eb.fn.coalesce("first_sent_at", eb.val(stored(now))),
        times_sent: eb("times_sent", "+", 1),
      }))
      .where("institution", "=", partner)
      .where("request_file_id", "=", id)
      .where("sent_at", "is", null)
      .execute();
  },
};
