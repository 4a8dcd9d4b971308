import { sql } from "kysely";
import { ERASED } from "../../store/migrations.js";
import type { Retention } from "../../contract/exchange.js";
import { saveCoverageEnds } from "./active-cases.js";
import { tablesOf } from "./tables.js";

export const retention: Retention = {
  /** Erases a finished case that the logs have reported, except for its number and coverage end date. */
  async erase(commit, before) {
    await saveCoverageEnds(commit);
    const db = tablesOf(commit.db);
    const oldFiles = db
      .selectFrom("edits_batch_files")
      .select("position")
      .where("processed_at", "<", before)
      .where("logged_on", "is not", null);
    await db
      .updateTable("edits_cases")
      .set({ details: ERASED })
      .where("state", "!=", "active")
      .where("undelivered", "=", 0)
      .where("batch_file", "in", oldFiles)
      // With `not in`, PostgreSQL reads all decisions again for each case once they outgrow its memory for a hash.
      .where((eb) =>
        eb.not(
          eb.exists(
            eb
              .selectFrom("edits_decisions")
              .select("case_position")
              .whereRef("case_position", "=", "edits_cases.position")
              .where("processed_at", ">=", before),
          ),
        ),
      )
      .where(sql`length(details)`, ">", 0)
      .execute();
    await db
      .updateTable("edits_decisions")
      .set({ details: ERASED })
      .where("processed_at", "<", before)
      .where("logged_on", "is not", null)
      .where(sql`length(details)`, ">", 0)
      .execute();
  },

  /** Batches whose images have not been sent to an agency, and batches that have not been archived. */
  async stillNeeded(store) {
    const db = tablesOf(store);
    const undelivered = db.selectFrom("edits_cases").select("batch_file").where("undelivered", "=", 1);
    const rows = await db
      .selectFrom("edits_batch_files")
      .select("batch_id")
      .distinct()
      .where((eb) =>
        eb.or([
          eb("position", "in", undelivered),
          eb.not(
            eb.exists(
              eb
                .selectFrom("edits_archived_batches as archived")
                .select("archived.batch_id")
                .whereRef("archived.batch_id", "=", "edits_batch_files.batch_id"),
            ),
          ),
        ]),
      )
      .execute();
    return rows.flatMap(({ batch_id }) => batch_id ?? []);
  },
};
