// The `expect` entries, and the files that count for them.
import type { Expectation } from "../../config/expectation.js";
import type { Partner } from "../../config/schema.js";
import type { DeadlineState, Db, FileRow } from "../../store/tables.js";
import { isTaken, verdictSql } from "../../store/verdict.js";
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

export async function tallyOf(db: Db, { partner, entry }: Watch, period: Period): Promise<Tally> {
  const columns = entry.match ? (["format", "name"] as const) : (["format"] as const);
  const groups = await db
    .selectFrom("files")
    .select((eb) => [...columns, verdictSql().as("verdict"), eb.fn.countAll<number>().as("count")])
    .where("partner", "=", partner.id)
    .where("created_at", ">=", period.opens_at)
    .where("created_at", "<", period.closes_at)
    .where("direction", "=", "in")
    .where("status", "!=", "cancelled")
    .groupBy([...columns, "verdict"])
    .execute();
  const tally = { taken: 0, partial: 0, unfinished: 0, failed: 0, refused: 0 };
  for (const { verdict, count } of groups.filter((group) => fits(entry, group))) {
    tally[isTaken(verdict) ? "taken" : !verdict ? "unfinished" : verdict === "failed" ? verdict : "refused"] += count;
    if (verdict === "partial") tally.partial += count;
  }
  return tally;
}

/** The state of a deadline that has passed. A file that the hub has not finished, or failed on, is not late. */
export function stateOf({ taken, unfinished, failed }: Tally, wanted: number): DeadlineState {
  if (taken >= wanted) return "met";
  if (taken + unfinished + failed < wanted) return "late";
  return unfinished > 0 ? "waiting" : "failed";
}
