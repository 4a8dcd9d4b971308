// Verdicts in queries. They are apart so that a command that only prints a verdict need not load Kysely.
import { sql, type RawBuilder, type SqlBool } from "kysely";
import { lockPipeline } from "./locks.js";
import type { Db, FileRow, FileVerdict } from "./tables.js";
import { verdictOf } from "./verdict.js";

/** `verdictOf` for a row of `files`, which the query may know by another name. */
export function verdictSql(table = "files"): RawBuilder<FileVerdict | null> {
  const files = sql.id(table);
  return sql`(case
    when ${files}.direction = 'out' then null
    when ${files}.status in ('rejected', 'failed') then ${files}.status
    when ${files}.status <> 'processed' then null
    when ${files}.rejected = 0 and ${files}.has_errors = 0 then 'accepted'
    when ${files}.accepted = 0 then 'nothing-accepted'
    else 'partial' end)`;
}

/** `isTaken` for an arrival's row of `files`. It is quicker than going through `verdictSql`. */
export const takenSql = sql<SqlBool>`(status = 'processed' and (accepted > 0 or rejected + has_errors = 0))`;

/** Adds a finished arrival to the totals of its day, or takes it out again when it is replayed. */
export async function countVerdict(db: Db, file: FileRow, files: 1 | -1): Promise<void> {
  const verdict = verdictOf(file);
  if (!verdict || !file.finished_at) return;
  const [records, rejected] = [files * file.records, files * file.rejected];
  await lockPipeline(db);
  await db
    .insertInto("verdict_totals")
    .values({ day: file.finished_at.slice(0, 10), verdict, files, records, rejected })
    .onConflict((conflict) =>
      conflict.columns(["day", "verdict"]).doUpdateSet((eb) => ({
        files: eb("verdict_totals.files", "+", files),
        records: eb("verdict_totals.records", "+", records),
        rejected: eb("verdict_totals.rejected", "+", rejected),
      })),
    )
    .execute();
}
