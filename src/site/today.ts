// One day of each partner: what was expected, against what arrived, was accepted, was answered and was collected.
import { sql } from "kysely";
import { DateTime } from "luxon";
import type { Reader } from "../contract/reader.js";
import { folderOf } from "../exchanges/index.js";
import { collectionOf } from "../store/collection.js";
import { DEADLINE_STATES, type Db } from "../store/tables.js";
import { isTaken, verdictSql } from "../store/verdict.js";
import { toDbTime } from "../system/clock.js";
import { Schedules } from "./expected/schedule.js";
import { stateOf, tallyOf, watchesOf } from "./expected/watches.js";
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

const NO_FILES = { arrived: 0, accepted: 0, refused: 0, answered: 0, outputs: 0, collected: 0, collectionUnknown: 0 };

/** The counts are of the files that arrived or were made on the day, as they stand now. */
export type PartnerDay = typeof NO_FILES & { partner: string; expected: number; deadlines: DayDeadline[] };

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

/** Every partner, by id. A removed one is included if it has files or deadlines on that day. */
export async function partnerDays(reader: DayReader, query: DayQuery): Promise<PartnerDay[]> {
  return withDetails(reader, query, await dayOutlines(reader, query));
}

/** `partnerDays` without the answers and the deadlines to come, which cost a query for each partner. */
export async function dayOutlines({ db, config }: DayReader, query: DayQuery): Promise<PartnerDay[]> {
  const span = spanOf(query);
  const days = new Map<string, PartnerDay>();
  const dayOf = (partner: string): PartnerDay => {
    const day = days.get(partner) ?? { partner, expected: 0, ...NO_FILES, deadlines: [] };
    days.set(partner, day);
    return day;
  };
  for (const id of query.partner ? [query.partner] : config.partners.keys()) dayOf(id);

  const columns = ["partner", "direction", "folder", "status", "unconfirmed", "delivered_to"] as const;
  const groups = await db
    .selectFrom("files")
    .select(({ fn }) => [
      ...columns,
      verdictSql().as("verdict"),
      fn.countAll<number>().as("count"),
      fn.count<number>("collected_at").as("collected"),
    ])
    .where("created_at", ">=", span.start)
    .where("created_at", "<", span.end)
    .where("status", "!=", "cancelled")
    .$if(query.partner !== undefined, (files) => files.where("partner", "=", query.partner ?? ""))
    .groupBy([...columns, "verdict"])
    .execute();
  for (const group of groups) {
    const { count, collected, verdict } = group;
    const partner = config.partners.get(group.partner);
    // Nobody has to fetch an archive.
    if (partner && folderOf(partner, group.folder)?.staysOnHub) continue;
    const day = dayOf(group.partner);
    day[group.direction === "in" ? "arrived" : "outputs"] += count;
    if (verdict) day[isTaken(verdict) ? "accepted" : "refused"] += count;
    if (group.direction === "in") continue;
    const others = collectionOf({ ...group, collected_at: null });
    if (group.status === "delivered") day.collected += collected;
    if (others === "unknown") day.collectionUnknown += count - collected;
  }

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
    addDeadline(dayOf(partner), closed_at ? { ...deadline, state: "signed-off" } : deadline);
  return [...days.values()].sort((a, b) => (a.partner < b.partner ? -1 : 1));
}

/** Completes some of the outlines, such as one page of them. */
export async function withDetails(reader: DayReader, query: DayQuery, days: PartnerDay[]): Promise<PartnerDay[]> {
  const { db, config } = reader;
  const span = spanOf(query);
  const now = toDbTime(reader.now);
  const schedules = new Schedules(config.holidays);
  const stored = await db.selectFrom("expectations").select(["name", "next_due"]).execute();
  const nextDue = new Map(stored.map(({ name, next_due }) => [name, next_due]));
  for (const day of days) {
    if (day.arrived > 0) day.answered = await answeredCount(db, day.partner, span);
    const partner = config.partners.get(day.partner);
    for (const watch of partner ? watchesOf(partner) : []) {
      const { name, entry } = watch;
      const expected = entry.count ?? 1;
      const unstoredFrom = nextDue.get(name) ?? now;
      for (const period of schedules.between(entry, span.start, span.end)) {
        if (period.due_at < unstoredFrom) continue;
        const tally = await tallyOf(db, watch, period);
        const state = stateOf(tally, expected);
        const shown = { what: describeFiles(entry), dueAt: period.due_at, expected, accepted: tally.taken };
        addDeadline(day, { ...shown, state: state === "late" && period.due_at > now ? "due" : state });
      }
    }
    day.deadlines.sort((a, b) => a.dueAt.localeCompare(b.dueAt));
  }
  return days;
}

function addDeadline(day: PartnerDay, deadline: DayDeadline): void {
  day.deadlines.push(deadline);
  if (deadline.state !== "dropped") day.expected += deadline.expected;
}

/** An arrival is answered once an output that it caused is delivered, to its sender or to the partner it was for. */
async function answeredCount(db: Db, partner: string, { start, end }: Span): Promise<number> {
  // The empty text keeps SQLite from choosing the index of statuses over that of causes.
  const { rows } = await sql<{ count: number }>`select count(*) as count from files
    where partner = ${partner} and created_at >= ${start} and created_at < ${end} and direction = 'in'
      and exists (select 1 from files as answer where answer.cause = files.id and answer.status || '' = 'delivered')`.execute(
    db,
  );
  return rows[0]?.count ?? 0;
}

function spanOf({ day, zone }: DayQuery): Span {
  const start = DateTime.fromISO(day, { zone });
  return { start: toDbTime(start), end: toDbTime(start.plus({ days: 1 }).startOf("day")) };
}
