import type { DateTime } from "luxon";
import type { Config } from "../../config/schema.js";
import type { Job } from "../../contract/exchange.js";
import { scheduleOf } from "../../contract/job-times.js";
import type { ReportDay } from "../../contract/report.js";

export const DAILY_REPORT = {
  name: "daily-report",
  schedule: { at: ["06:00"], zone: "UTC", days: "every day" },
  inSiteZone: true,
} satisfies Partial<Job>;

/** The zone in which a report's day begins and ends. */
export function reportZone(config: Config): string {
  return scheduleOf(DAILY_REPORT, config).zone;
}

export function wholeDay(instant: DateTime): ReportDay {
  return { from: instant.startOf("day"), until: instant.plus({ days: 1 }).startOf("day") };
}

export function isoDate(day: DateTime): string {
  return day.toFormat("yyyy-MM-dd");
}
