import type { Db } from "../../../store/tables.js";
import { tablesOf } from "./tables.js";

/** For each job, the last cut-off whose files have been sent, or prepared for a client. */
export async function closedCutoffs(db: Db, client: string): Promise<Map<string, string>> {
  const rows = await tablesOf(db)
    .selectFrom("jobs")
    .select((eb) => [
      "name" as const,
      "last_cutoff" as const,
      eb
        .selectFrom("ebt_prepared_records")
        .select((inner) => inner.fn.max("cutoff").as("cutoff"))
        .where("client", "=", client)
        .whereRef("job", "=", "jobs.name")
        .as("prepared"),
    ])
    .execute();
  return new Map(
    rows.map(({ name, last_cutoff: sent, prepared }) => [name, prepared && prepared > sent ? prepared : sent]),
  );
}
