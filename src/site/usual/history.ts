// Reads the earlier files of a partner, format and series that were applied and still stand.
import { sql, type RawBuilder } from "kysely";
import type { Measures, Outcome } from "../../records/findings.js";
import type { Db, FileRow } from "../../store/tables.js";
import { takenSql } from "../../store/verdict.js";

/** More than three months of a sender of three files a day. */
const MAX_FILES = 300;

export interface EarlierFile {
  id: string;
  name: string;
  /** When it arrived, in ISO 8601. */
  at: string;
  records: number;
  accepted: number;
  /** These are null if its format has no such measure, or if it was applied before the hub measured it. */
  cents: number | null;
  repeated: number | null;
}

export type JudgedFile = Pick<FileRow, "partner" | "position" | "created_at">;

/** The oldest is first. */
export async function earlierFiles(
  db: Db,
  { partner, position }: JudgedFile,
  { format, series = "" }: Pick<Outcome, "format" | "series">,
): Promise<EarlierFile[]> {
  const files = await db
    .selectFrom("files")
    .select(["id", "name", "created_at as at", "records", "accepted"])
    .select([measure("cents").as("cents"), measure("repeated").as("repeated")])
    .where("partner", "=", partner)
    .where("format", "=", format ?? "")
    .where("series", "=", series)
    .where("position", "<", position)
    // A literal, so that the partial index applies.
    .where("direction", "=", sql.lit("in"))
    .where(takenSql)
    .where("reversed_at", "is", null)
    .orderBy("position", "desc")
    .limit(MAX_FILES)
    .execute();
  return files.reverse();
}

function measure(name: keyof Measures): RawBuilder<number | null> {
  return sql`(select value from file_measures where file_id = files.id and name = ${name})`;
}
