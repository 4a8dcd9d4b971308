// Reads the earlier files of a partner, format and series that were applied and still stand.
import { sql, type RawBuilder } from "kysely";
import type { Measures, Outcome } from "../../records/findings.js";
import type { Db, FileRow } from "../../store/tables.js";
import { takenSql } from "../../store/verdict-sql.js";

/** More than three months of a sender of three files a day. */
const MAX_FILES = 300;
/** For a sender of this many files in two days, `MAX_FILES` would not reach last month, so these are all that is read. */
export const RECENT_FILES = 50;
const TWO_DAYS = 2 * 86_400_000;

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
  { partner, position, created_at }: JudgedFile,
  { format, series = "" }: Pick<Outcome, "format" | "series">,
): Promise<EarlierFile[]> {
  const latest = db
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
    .orderBy("position", "desc");
  const recent = await latest.limit(RECENT_FILES).execute();
  const oldest = recent[RECENT_FILES - 1];
  const needsMore = oldest && Date.parse(created_at) - Date.parse(oldest.at) > TWO_DAYS;
  return (needsMore ? await latest.limit(MAX_FILES).execute() : recent).reverse();
}

function measure(name: keyof Measures): RawBuilder<number | null> {
  return sql`(select value from file_measures where file_id = files.id and name = ${name})`;
}
