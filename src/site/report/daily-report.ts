import { DateTime } from "luxon";
import type { Reader } from "../../contract/reader.js";
import type { ReportDay } from "../../contract/report.js";
import { exchanges } from "../../exchanges/index.js";
import { openProblems, problemJson } from "../../store/problems.js";
import { toDbTime } from "../../system/clock.js";
import { isSystemError, messageOf, UserError } from "../../system/errors.js";
import { isoDate, reportZone, wholeDay } from "./days.js";
import { partnerReports } from "./partners.js";
import type { DailyReport } from "./shape.js";

/** `date` is in ISO 8601. The default is today. */
export function dayNamed({ config, now }: Reader, date?: string): ReportDay {
  const zone = reportZone(config);
  const today = now.setZone(zone);
  const day = wholeDay(date ? DateTime.fromISO(date, { zone }) : today);
  if (day.from > now)
    throw new UserError(`${isoDate(day.from)} has not begun in ${zone}. Use ${isoDate(today)} or an earlier day.`);
  return day;
}

/** `closedSince` reaches back over days that get no report of their own. */
export async function dailyReport(reader: Reader, day: ReportDay, closedSince = day.from): Promise<DailyReport> {
  const { db, config, now } = reader;
  const open = await openProblems(db);
  const closed = await db
    .selectFrom("problems")
    .selectAll()
    .where("closed_at", ">=", toDbTime(closedSince))
    .where("since", "<", toDbTime(day.until))
    .orderBy("closed_at")
    .orderBy("id")
    .execute();
  return {
    day: isoDate(day.from),
    zone: reportZone(config),
    madeAt: toDbTime(now),
    isDayOver: day.until <= now,
    problems: open.map(problemJson),
    closedProblems: closed.map(problemJson),
    partners: await partnerReports(reader, day),
    exchanges: await exchangeSections(reader, day),
  };
}

async function exchangeSections(reader: Reader, day: ReportDay): Promise<DailyReport["exchanges"]> {
  const inUse = new Set([...reader.config.partners.values()].map(({ exchange }) => exchange));
  const sections: DailyReport["exchanges"] = [];
  for (const { name: exchange, report } of exchanges) {
    if (!report || !inUse.has(exchange)) continue;
    try {
      for (const section of await (await report())(reader, day)) sections.push({ exchange, ...section });
    } catch (error) {
      // A temporary error is retried. Any other must not keep the rest of the report from its readers.
      if (isSystemError(error)) throw error;
      sections.push({ exchange, title: exchange, figures: [], error: messageOf(error) });
    }
  }
  return sections;
}
