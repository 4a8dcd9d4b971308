// One day of each partner: what was expected, against what arrived, was accepted, was answered and was collected.
import { sql } from "kysely";
import { DateTime } from "luxon";
import type { Reader } from "../contract/reader.js";
import { roleOf } from "../exchanges/index.js";
import { collectionSql } from "../store/collection.js";
import { DEADLINE_STATES, type Db } from "../store/tables.js";
import { takenSql } from "../store/verdict-sql.js";
import { sumOf } from "../system/collections.js";
import { toDbTime } from "../system/clock.js";
import { Schedules } from "./expected/schedule.js";
import { countWhere, IS_UNFINISHED, stateOf, tallyOf, watchesOf } from "./expected/watches.js";
import { describeFiles } from "./expected/words.js";

export const SHOWN_DEADLINE_STATES = ["due", ...DEADLINE_STATES, "signed-off"] as const;

export interface DayDeadline {
  /** Such as "ebt-benefit file". */
  what: string;
  dueAt: string;
  expected: number;
  /** The files that count for it, which may have come on another day. */
  accepted: number;
  state: (typeof SHOWN_DEADLINE_STATES)[number];
}

const NO_FILES = {
  arrived: 0,
  accepted: 0,
  refused: 0,
  held: 0,
  answered: 0,
  outputs: 0,
  collected: 0,
  collectionUnknown: 0,
};

/** The counts are of the files that arrived or were made on the day, as they stand now. */
export type PartnerDay = typeof NO_FILES & { partner: string; expected: number; deadlines: DayDeadline[] };

/** `deadlines` are only those that have been stored. */
export interface DayOutline {
  partner: string;
  hasFiles: boolean;
  deadlines: DayDeadline[];
}

export interface DayQuery {
  /** As 2026-03-02, in `zone`. */
  day: string;
  zone: string;
  partner?: string;
}

interface Span {
  start: string;
  end: string;
}

type DayReader = Pick<Reader, "db" | "config" | "now">;

export function expectedCount(deadlines: DayDeadline[]): number {
  return sumOf(deadlines, ({ state, expected }) => (state === "dropped" ? 0 : expected));
}

/**
 * Every partner by id, with any removed one that has files or deadlines on that day. It is enough to sort them by: the
 * counts, and the deadlines to come, cost queries for each partner.
 */
export async function dayOutlines({ db, config }: DayReader, query: DayQuery): Promise<DayOutline[]> {
  const span = spanOf(query);
  const days = new Map<string, DayOutline>();
  const dayOf = (partner: string): DayOutline => {
    const day = days.get(partner) ?? { partner, hasFiles: false, deadlines: [] };
    days.set(partner, day);
    return day;
  };
  for (const id of query.partner ? [query.partner] : config.partners.keys()) dayOf(id);

  for (const partner of await partnersWithFiles(db, span))
    if (!query.partner || partner === query.partner) dayOf(partner).hasFiles = true;

  const passed = await db
    .selectFrom("deadlines")
    .leftJoin("problems", "problems.key", "deadlines.key")
    .select(["deadlines.partner", "what", "due_at as dueAt", "expected", "accepted", "state", "closed_at"])
    .where("due_at", ">=", span.start)
    .where("due_at", "<", span.end)
    .$if(query.partner !== undefined, (rows) => rows.where("deadlines.partner", "=", query.partner ?? ""))
    .orderBy("due_at")
    .orderBy("name")
    .execute();
  for (const { partner, closed_at, ...deadline } of passed)
    dayOf(partner).deadlines.push(closed_at ? { ...deadline, state: "signed-off" } : deadline);
  return [...days.values()].sort((a, b) => (a.partner < b.partner ? -1 : 1));
}

/** Steps through the index from one partner to the next, so its time does not grow with the day's files. */
async function partnersWithFiles(db: Db, { start, end }: Span): Promise<string[]> {
  const { rows } = await sql<{ id: string }>`with recursive known(id) as (
      select min(partner) from files
      union all
      select (select min(partner) from files where partner > known.id) from known where id is not null)
    select id from known where exists (select 1 from files
      where partner = known.id and direction in ('in', 'out') and created_at >= ${start} and created_at < ${end})`.execute(
    db,
  );
  return rows.map(({ id }) => id);
}

/** Completes some of the outlines, such as one page of them. */
export async function withDetails(reader: DayReader, query: DayQuery, outlines: DayOutline[]): Promise<PartnerDay[]> {
  const { db, config } = reader;
  const span = spanOf(query);
  const now = toDbTime(reader.now);
  const schedules = new Schedules(config.holidays);
  const days: PartnerDay[] = [];
  for (const outline of outlines) {
    const partner = config.partners.get(outline.partner);
    const deadlines = [...outline.deadlines];
    for (const watch of partner && !partner.suspended ? watchesOf(partner) : []) {
      const { name, entry } = watch;
      const expected = entry.count ?? 1;
      const next = await db.selectFrom("expectations").select("next_due").where("name", "=", name).executeTakeFirst();
      for (const period of schedules.between(entry, span.start, span.end)) {
        if (period.due_at < (next?.next_due ?? now)) continue;
        const tally = await tallyOf(db, watch, period);
        const state = stateOf(tally, expected);
        const shown = { what: describeFiles(entry), dueAt: period.due_at, expected, accepted: tally.taken };
        deadlines.push({ ...shown, state: state === "late" && period.due_at > now ? "due" : state });
      }
    }
    days.push({
      partner: outline.partner,
      expected: expectedCount(deadlines),
      ...(outline.hasFiles ? await countFiles(reader, outline.partner, span) : NO_FILES),
      deadlines: deadlines.sort((a, b) => a.dueAt.localeCompare(b.dueAt)),
    });
  }
  return days;
}

/**
 * An arrival is answered once an output that it caused is delivered, to its sender or to the partner it was for.
 * To stay quick, read only the columns of the index `files_by_partner_and_time`.
 */
async function countFiles({ db, config }: DayReader, id: string, { start, end }: Span): Promise<typeof NO_FILES> {
  const partner = config.partners.get(id);
  // Nobody has to fetch an archive.
  const archives = partner ? roleOf(partner).folders.filter(({ staysOnHub }) => staysOnHub) : [];
  const files = db
    .selectFrom("files")
    .where("partner", "=", id)
    .where("created_at", ">=", start)
    .where("created_at", "<", end)
    .where("status", "!=", "cancelled");
  const isAnswered = sql`exists (select 1 from files as answer
    where answer.cause = files.id and answer.status = 'delivered')`;
  const { unfinished, ...arrivals } = await files
    .where("direction", "=", "in")
    .select([
      sql<number>`count(*)`.as("arrived"),
      countWhere(takenSql).as("accepted"),
      countWhere(sql`status = 'held'`).as("held"),
      countWhere(IS_UNFINISHED).as("unfinished"),
      countWhere(isAnswered).as("answered"),
    ])
    .executeTakeFirstOrThrow();
  const outputs = await archives
    .reduce((query, { name }) => query.where("folder", "!=", name), files.where("direction", "=", "out"))
    .select([
      sql<number>`count(*)`.as("outputs"),
      countWhere(sql`collected_at is not null and status = 'delivered'`).as("collected"),
      countWhere(sql`${collectionSql} = 'unknown'`).as("collectionUnknown"),
    ])
    .executeTakeFirstOrThrow();
  return { ...arrivals, refused: arrivals.arrived - arrivals.accepted - unfinished, ...outputs };
}

function spanOf({ day, zone }: DayQuery): Span {
  const start = DateTime.fromISO(day, { zone });
  return { start: toDbTime(start), end: toDbTime(start.plus({ days: 1 }).startOf("day")) };
}
