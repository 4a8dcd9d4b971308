// The `expect` entries, and the files that count for them.
import { sql, type RawBuilder } from "kysely";
import type { Expectation } from "../../config/expectation.js";
import type { Partner } from "../../config/schema.js";
import type { DeadlineState, Db, FileRow } from "../../store/tables.js";
import { FILE_VERDICTS, isTaken, verdictSql } from "../../store/verdict.js";
import { sumOf } from "../../system/collections.js";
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

/** A file has no format until the hub has read it, so until then it may be of any. */
export function fits({ format, match }: Expectation, file: Pick<FileRow, "name" | "format">): boolean {
  return (!format || !file.format || file.format === format) && (!match || matchesName(match, file.name));
}

/** The files of a period, by what became of them. */
export interface Tally {
  /** Accepted in whole or in part. */
  taken: number;
  partial: number;
  unfinished: number;
  failed: number;
  /** Rejected, or with nothing accepted. */
  refused: number;
}

export const IS_UNFINISHED = sql`(finished_at is null)`;
export const IS_TAKEN = sql`(${verdictSql()} in (${sql.join(FILE_VERDICTS.filter(isTaken).map((word) => sql.lit(word)))}))`;

export function countWhere(condition: RawBuilder<unknown>): RawBuilder<number> {
  return sql`count(*) filter (where ${condition})`;
}

export async function tallyOf(db: Db, { partner, entry }: Watch, period: Period): Promise<Tally> {
  const { format, match } = entry;
  let files = db
    .selectFrom("files")
    .select([
      countWhere(IS_TAKEN).as("taken"),
      countWhere(sql`rejected + has_errors > 0 and ${IS_TAKEN}`).as("partial"),
      countWhere(IS_UNFINISHED).as("unfinished"),
      countWhere(sql`status = 'failed'`).as("failed"),
      sql<number>`count(*)`.as("all"),
    ])
    .where("partner", "=", partner.id)
    .where("direction", "=", "in")
    .where("created_at", ">=", period.opens_at)
    .where("created_at", "<", period.closes_at)
    .where("status", "!=", "cancelled");
  if (format) files = files.where((eb) => eb("format", "=", format).or("format", "is", null));
  const rows = match
    ? (await files.select("name").groupBy("name").execute()).filter(({ name }) => matchesName(match, name))
    : await files.execute();
  const total = (column: keyof (typeof rows)[number]): number => sumOf(rows, (row) => row[column]);
  const [taken, unfinished, failed] = [total("taken"), total("unfinished"), total("failed")];
  return { taken, partial: total("partial"), unfinished, failed, refused: total("all") - taken - unfinished - failed };
}

/** The state of a deadline that has passed. A file that the hub has not finished, or failed on, is not late. */
export function stateOf({ taken, unfinished, failed }: Tally, wanted: number): DeadlineState {
  if (taken >= wanted) return "met";
  if (taken + unfinished + failed < wanted) return "late";
  return unfinished > 0 ? "waiting" : "failed";
}
