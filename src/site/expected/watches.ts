// The `expect` entries, and the files that count for them.
import { sql, type RawBuilder, type SelectQueryBuilder } from "kysely";
import type { Expectation } from "../../config/expectation.js";
import type { Partner } from "../../config/schema.js";
import { ZIP_FORMAT } from "../../records/archive/unpack.js";
import type { DeadlineState, Db, FileRow, Tables } from "../../store/tables.js";
import { takenSql } from "../../store/verdict.js";
import { matchesName } from "../../system/name-pattern.js";
import type { Period } from "./schedule.js";

export interface Watch {
  /** The key of its stored state. */
  name: string;
  partner: Partner;
  entry: Expectation;
}

/** An entry that is written twice is watched once. */
export function watchesOf(partner: Partner): Watch[] {
  const entries = new Map(partner.expect.map((entry) => [`${partner.id} ${JSON.stringify(entry)}`, entry]));
  return [...entries].map(([name, entry]) => ({ name, partner, entry }));
}

/** Reads back an entry that may have left the configuration. */
export function parseWatchName(name: string): { partnerId: string; entry: Expectation } {
  const space = name.indexOf(" ");
  return { partnerId: name.slice(0, space), entry: JSON.parse(name.slice(space + 1)) as Expectation };
}

/**
 * A file has no format until the hub has read it, so until then it may be of any. A zip of several files counts only
 * where it is asked for by name, since each of its files counts too.
 */
export function fits({ format, match }: Expectation, file: Pick<FileRow, "name" | "format">): boolean {
  if (file.format === ZIP_FORMAT && !match) return false;
  return (!format || !file.format || file.format === format) && (!match || matchesName(match, file.name));
}

/** The files of a period, by what became of them. */
export interface Tally {
  /** Accepted in whole or in part. */
  taken: number;
  unfinished: number;
  failed: number;
  /** Rejected, or with nothing accepted. */
  refused: number;
}

export const IS_UNFINISHED = sql`(finished_at is null)`;

export function countWhere(condition: RawBuilder<unknown>): RawBuilder<number> {
  return sql`count(*) filter (where ${condition})`;
}

/** The caller still has to test their names. */
function arrivalsIn(db: Db, { partner, entry }: Watch, period: Period): SelectQueryBuilder<Tables, "files", object> {
  const { format, match } = entry;
  const files = db
    .selectFrom("files")
    .where("partner", "=", partner.id)
    .where("direction", "=", "in")
    .where("created_at", ">=", period.opens_at)
    .where("created_at", "<", period.closes_at)
    .where("status", "!=", "cancelled")
    .$if(!match, (query) => query.where((eb) => eb("format", "!=", ZIP_FORMAT).or("format", "is", null)));
  return format ? files.where((eb) => eb("format", "=", format).or("format", "is", null)) : files;
}

export async function tallyOf(db: Db, watch: Watch, period: Period): Promise<Tally> {
  const { match } = watch.entry;
  // Fetching a row for each name is far slower. No name holds the separator.
  const total = match ? sql`string_agg(name, '//')` : sql`count(*)`;
  const where = (condition: RawBuilder<unknown>): RawBuilder<string | number | null> =>
    sql`${total} filter (where ${condition})`;
  const row = await arrivalsIn(db, watch, period)
    .select([
      where(takenSql).as("taken"),
      where(IS_UNFINISHED).as("unfinished"),
      where(sql`status = 'failed'`).as("failed"),
      where(sql`status in ('processed', 'rejected') and not ${takenSql}`).as("refused"),
    ])
    .executeTakeFirstOrThrow();
  const count = (found: string | number | null): number =>
    match && typeof found === "string"
      ? found.split("//").filter((name) => matchesName(match, name)).length
      : Number(found);
  return {
    taken: count(row.taken),
    unfinished: count(row.unfinished),
    failed: count(row.failed),
    refused: count(row.refused),
  };
}

/**
 * The ids of the period's accepted files, without those that look like the correction of a partly accepted one: they add
 * no more records than it had refused, or are that file's size again.
 */
export async function distinctFilesIn(db: Db, watch: Watch, period: Period): Promise<string[]> {
  const taken = await arrivalsIn(db, watch, period)
    .select(["id", "name", "format", "records", "accepted", "rejected", "has_errors"])
    .where(takenSql)
    .orderBy("position")
    .execute();
  const ids: string[] = [];
  let partial: (typeof taken)[number] | undefined;
  for (const file of taken.filter((each) => fits(watch.entry, each))) {
    const isCorrection = partial && (file.accepted <= partial.rejected || file.records === partial.records);
    if (!isCorrection) ids.push(file.id);
    if (file.rejected + file.has_errors > 0) partial = file;
    else if (isCorrection) partial = undefined;
  }
  return ids;
}

/** The state of a deadline that has passed. A file that the hub has not finished, or failed on, is not late. */
export function stateOf({ taken, unfinished, failed }: Tally, wanted: number): DeadlineState {
  if (taken >= wanted) return "met";
  if (taken + unfinished + failed < wanted) return "late";
  return unfinished > 0 ? "waiting" : "failed";
}
