import { sql } from "kysely";
import { ERASED } from "../../store/migrations.js";
import type { Retention } from "../../contract/exchange.js";
import { NO_SUBJECT, tablesOf } from "./tables.js";

/** Erases a finished request's customer, response and exception notes. Its id and dates stay, as does a test set's score. */
export const retention: Retention = {
  async erase({ db: store }, before) {
    const db = tablesOf(store);
    await db
      .updateTable("e4641_requests")
      .set({ details: ERASED, subject_hash: NO_SUBJECT })
      .where("state", "in", ["responded", "cancelled"])
      .where(sql`coalesce(cancelled_at, responded_at)`, "<", before)
      .where(sql`length(details)`, ">", 0)
      .execute();
    await db
      .updateTable("e4641_test_sets")
      .set({ details: ERASED })
      .where("scored_at", "<", before)
      .where(sql`length(details)`, ">", 0)
      .execute();
    await db.deleteFrom("e4641_responses").where("received_at", "<", before).execute();
    await db
      .updateTable("e4641_exceptions")
      .set({ details: ERASED })
      .where("closed_at", "<", before)
      .where(sql`length(details)`, ">", 0)
      .execute();
  },
};
