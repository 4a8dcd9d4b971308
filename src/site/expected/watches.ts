// The `expect` entries, and the files that count for them.
import { sql, type RawBuilder, type SelectQueryBuilder } from "kysely";
import type { Expectation } from "../../config/expectation.js";
import type { Partner } from "../../config/schema.js";
import { ZIP_FORMAT } from "../../records/archive/unpack.js";
import type { DeadlineState, Db, Tables } from "../../store/tables.js";
import { takenSql } from "../../store/verdict-sql.js";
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

/** The best is first. */
const FATES = ["taken", "unfinished", "failed", "refused"] as const satisfies (keyof Tally)[];
type Fate = (typeof FATES)[number];

const HAS_FATE = {
  taken: takenSql,
  unfinished: IS_UNFINISHED,
  failed: sql`status = 'failed'`,
  refused: sql`status in ('processed', 'rejected') and not ${takenSql}`,
};

const FATE = sql<Fate>`case ${sql.join(
  FATES.map((fate) => sql`when ${HAS_FATE[fate]} then ${sql.lit(fate)}`),
  sql` `,
)} end`;

export function countWhere(condition: RawBuilder<unknown>): RawBuilder<number> {
  return sql`count(*) filter (where ${condition})`;
}

/**
 * The caller still has to test their names. A file has no format until the hub has read it, so until then it may be of
 * any. A zip of several files is left out, since its files have the results.
 */
function arrivalsIn(db: Db, { partner, entry }: Watch, period: Period): SelectQueryBuilder<Tables, "files", object> {
  const { format } = entry;
  return db
    .selectFrom("files")
    .where("partner", "=", partner.id)
    .where("direction", "=", "in")
    .where("created_at", ">=", period.opens_at)
    .where("created_at", "<", period.closes_at)
    .where("status", "!=", "cancelled")
    .where((eb) => (format ? eb("format", "=", format) : eb("format", "!=", ZIP_FORMAT)).or("format", "is", null));
}

/**
 * The files that `match` fits only through an archive: by the name inside a gzip file or a one-file zip, or by the name
 * of their zip. A zip whose files do not count by their own names counts once, as the one that fared best.
 */
async function matchedThroughArchives(db: Db, watch: Watch, period: Period): Promise<{ id: string; fate: Fate }[]> {
  const { match } = watch.entry;
  if (!match) return [];
  const files = await arrivalsIn(db, watch, period)
    .select(["id", "name", "unpacked_name", "archive_id", FATE.as("fate")])
    .select(sql<string | null>`(select name from files as zip where zip.id = files.archive_id)`.as("zipName"))
    .where((eb) => eb("archive_id", "is not", null).or("unpacked_name", "is not", null))
    .orderBy("position")
    .execute();
  const fits = (name: string | null): boolean => name !== null && matchesName(match, name);
  const counted = new Set(files.filter(({ name }) => fits(name)).map((file) => file.archive_id ?? file.id));
  const matched = [];
  for (const file of files.sort((a, b) => FATES.indexOf(a.fate) - FATES.indexOf(b.fate))) {
    const archive = file.archive_id ?? file.id;
    if (counted.has(archive) || !fits(file.unpacked_name ?? file.zipName)) continue;
    counted.add(archive);
    matched.push(file);
  }
  return matched;
}

export async function tallyOf(db: Db, watch: Watch, period: Period): Promise<Tally> {
  const { match } = watch.entry;
  // Fetching a row for each name is far slower. No name holds the separator.
  const total = match ? sql`string_agg(name, '//')` : sql`count(*)`;
  const row = await arrivalsIn(db, watch, period)
    .select(FATES.map((fate) => sql<string | number | null>`${total} filter (where ${HAS_FATE[fate]})`.as(fate)))
    .executeTakeFirstOrThrow();
  const count = (found: string | number | null): number =>
    match && typeof found === "string"
      ? found.split("//").filter((name) => matchesName(match, name)).length
      : Number(found);
  const tally = {
    taken: count(row.taken),
    unfinished: count(row.unfinished),
    failed: count(row.failed),
    refused: count(row.refused),
  };
  for (const { fate } of await matchedThroughArchives(db, watch, period)) tally[fate]++;
  return tally;
}

/**
 * The ids of the period's accepted files, without those that look like the correction of a partly accepted one: they add
 * no more records than it had refused, or are that file's size again.
 */
export async function distinctFilesIn(db: Db, watch: Watch, period: Period): Promise<string[]> {
  const taken = await arrivalsIn(db, watch, period)
    .select(["id", "name", "records", "accepted", "rejected", "has_errors"])
    .where(takenSql)
    .orderBy("position")
    .execute();
  const { match } = watch.entry;
  const unpacked = new Set((await matchedThroughArchives(db, watch, period)).map(({ id }) => id));
  const ids: string[] = [];
  let partial: (typeof taken)[number] | undefined;
  for (const file of taken.filter(({ id, name }) => !match || matchesName(match, name) || unpacked.has(id))) {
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
