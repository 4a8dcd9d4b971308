import { sql, type RawBuilder, type SelectQueryBuilder } from "kysely";
import { activePartner } from "../../config/suspension.js";
import type { Reader } from "../../contract/reader.js";
import type { ReportDay } from "../../contract/report.js";
import { folderOf } from "../../exchanges/index.js";
import type { Measures } from "../../records/findings.js";
import { UNFINISHED } from "../../store/files.js";
import { findHold, heldFiles } from "../../store/holds.js";
import type { Db, Tables } from "../../store/tables.js";
import { verdictSql } from "../../store/verdict-sql.js";
import { toDbTime } from "../../system/clock.js";
import { sumOf } from "../../system/collections.js";
import { dayOutlines, expectedCount } from "../today.js";
import { isoDate, reportZone, wholeDay } from "./days.js";
import type { FileTotals, PartnerReport } from "./shape.js";
import { againstUsual, comesOnThisWeekday, HISTORY_DAYS, monthsBefore, usualOf, type History } from "./usual.js";

type PartnerTotals = FileTotals & { partner: string };

const NO_FILES = {
  files: 0,
  filesNotAccepted: 0,
  filesRejected: 0,
  filesFailed: 0,
  records: 0,
  accepted: 0,
  rejected: 0,
  cents: null,
  takenBackCents: null,
};

const NO_COUNTS = {
  arrived: 0,
  arrivedEarlier: 0,
  expected: 0,
  expectedAccepted: 0,
  delivered: 0,
  waiting: 0,
  undelivered: 0,
  uncollected: 0,
};
const COUNTS_OF_NOW: (keyof typeof NO_COUNTS)[] = ["waiting", "undelivered", "uncollected"];

/** Every partner by id, including one that was removed and still has something to report. */
export async function partnerReports(reader: Reader, day: ReportDay): Promise<PartnerReport[]> {
  const { db, config, now } = reader;
  const partners = new Map<string, PartnerReport>();
  const entryOf = (partner: string): PartnerReport => {
    const entry = partners.get(partner) ?? { partner, received: [], held: 0, heldCents: null, ...NO_COUNTS };
    partners.set(partner, entry);
    return entry;
  };
  for (const { id, suspended } of config.partners.values()) Object.assign(entryOf(id), suspended && { suspended });

  const isDayOver = day.until <= now;
  const monthsAgo = monthsBefore(day.from);
  for (const { partner, format, today, history } of await seriesOf(db, day)) {
    if (!today && !(activePartner(config, partner) && comesOnThisWeekday(history))) continue;
    const totals = today ?? { format, ...NO_FILES };
    const usual = usualOf(totals, history, monthsAgo);
    entryOf(partner).received.push({ ...totals, usual, againstUsual: againstUsual(totals, usual, isDayOver) });
  }

  for (const { partner, deadlines } of await dayOutlines(reader, {
    day: isoDate(day.from),
    zone: reportZone(config),
  })) {
    const expected = expectedCount(deadlines);
    if (expected === 0) continue;
    const met = sumOf(deadlines, (due) => (due.state === "dropped" ? 0 : Math.min(due.accepted, due.expected)));
    Object.assign(entryOf(partner), { expected, expectedAccepted: met });
  }

  for (const [name, query] of countQueries(db, day)) {
    for (const { partner: id, folder, count } of await query.execute()) {
      const partner = config.partners.get(id);
      if (!partner && COUNTS_OF_NOW.includes(name)) continue;
      // An archive holds the partner's own files, which it need not fetch.
      if (partner && folderOf(partner, folder)?.staysOnHub) continue;
      entryOf(id)[name] += count;
    }
  }
  for (const { id, partner } of await heldFiles(db)) {
    const entry = entryOf(partner);
    const cents = (await findHold(db, id))?.measures.cents;
    entry.held++;
    if (cents !== undefined) entry.heldCents = (entry.heldCents ?? 0) + cents;
  }
  return [...partners.values()].sort((a, b) => (a.partner < b.partner ? -1 : 1));
}

type CountQuery = SelectQueryBuilder<Tables, "files", { partner: string; folder: string; count: number }>;

function countQueries(db: Db, { from, until }: ReportDay): [keyof typeof NO_COUNTS, CountQuery][] {
  const files = db
    .selectFrom("files")
    .select(["partner", "folder", db.fn.countAll<number>().as("count")])
    .groupBy(["partner", "folder"]);
  const unfinished = files.where("status", "in", UNFINISHED);
  const delivered = files.where("status", "=", "delivered");
  const arrivals = files.where("direction", "=", "in");
  const onTheDay = (query: CountQuery, column: "created_at" | "finished_at"): CountQuery =>
    query.where(column, ">=", toDbTime(from)).where(column, "<", toDbTime(until));
  return [
    ["arrived", onTheDay(arrivals, "created_at")],
    ["arrivedEarlier", onTheDay(arrivals, "finished_at").where("created_at", "<", toDbTime(from))],
    ["delivered", onTheDay(delivered, "finished_at")],
    ["waiting", unfinished.where("direction", "=", "in")],
    ["undelivered", unfinished.where("direction", "=", "out")],
    ["uncollected", delivered.where("delivered_to", "=", "mailbox").where("collected_at", "is", null)],
  ];
}

interface Series {
  partner: string;
  format: string | null;
  today?: FileTotals;
  history: History;
}

/** It reads a day at a time, since the two databases share no way to group by a day in a time zone. */
async function seriesOf(db: Db, { from }: ReportDay): Promise<Series[]> {
  const all = new Map<string, Series>();
  for (let daysAgo = 0; daysAgo <= HISTORY_DAYS; daysAgo++) {
    const day = wholeDay(from.minus({ days: daysAgo }));
    for (const { partner, ...totals } of await arrivalTotals(db, day, { withReversed: daysAgo === 0 })) {
      const key = `${partner}/${totals.format ?? ""}`;
      const series: Series = all.get(key) ?? { partner, format: totals.format, history: new Map() };
      all.set(key, series);
      if (daysAgo === 0) series.today = totals;
      else if (totals.files > totals.filesNotAccepted) series.history.set(daysAgo, totals);
    }
  }
  return [...all.values()].sort((a, b) => (a.format ?? "").localeCompare(b.format ?? ""));
}

/** A file counts on the day that it was finished, which is when its money moved. */
export function arrivalTotals(
  db: Db,
  { from, until }: ReportDay,
  { withReversed = true } = {},
): Promise<PartnerTotals[]> {
  const isTaken = sql<boolean>`${verdictSql()} in ('accepted', 'partial')`;
  const total = (name: keyof Measures): RawBuilder<number | null> => {
    const value = sql`(select value from file_measures where file_id = files.id and name = ${name})`;
    return sql`case when count(*) filter (where ${isTaken} and ${value} is null) = 0 then sum(${value}) end`;
  };
  const ofTaken = (column: "records" | "accepted" | "rejected"): RawBuilder<number> =>
    sql`sum(case when ${isTaken} then ${sql.ref(column)} else 0 end)`;
  return db
    .selectFrom("files")
    .select(({ fn }) => [
      "partner",
      "format",
      fn.countAll<number>().as("files"),
      sql<number>`count(*) filter (where not ${isTaken})`.as("filesNotAccepted"),
      fn.countAll<number>().filterWhere("status", "=", "rejected").as("filesRejected"),
      fn.countAll<number>().filterWhere("status", "=", "failed").as("filesFailed"),
      ofTaken("records").as("records"),
      ofTaken("accepted").as("accepted"),
      ofTaken("rejected").as("rejected"),
      total("cents").as("cents"),
      total("takenBackCents").as("takenBackCents"),
    ])
    .where("direction", "=", "in")
    .where("finished_at", ">=", toDbTime(from))
    .where("finished_at", "<", toDbTime(until))
    .$if(!withReversed, (query) => query.where("id", "not in", db.selectFrom("reversals").select("file_id")))
    .groupBy(["partner", "format"])
    .execute();
}
