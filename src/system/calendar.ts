import federalHolidays from "@18f/us-federal-holidays";
import type { DateTime } from "luxon";
import { Memo } from "./memo.js";

const holidaysByYear = new Memo<{ dateString: string }[]>();

/** Monday to Friday, except observed federal holidays and the site's holidays. `day` is in the calendar's zone. */
export function isBusinessDay(day: DateTime, siteHolidays: readonly string[]): boolean {
  return day.weekday <= 5 && !isHoliday(day, siteHolidays);
}

export function isHoliday(day: DateTime, siteHolidays: readonly string[]): boolean {
  const date = day.toFormat("yyyy-MM-dd");
  // A New Year's Day on a Saturday is observed in the year before.
  const federal = [day.year, day.year + 1].flatMap((year) =>
    holidaysByYear.get(String(year), () => federalHolidays.allForYear(year)),
  );
  return siteHolidays.includes(date) || federal.some((holiday) => holiday.dateString === date);
}

/** `instant` itself on a business day, else the start of the next one. */
export function nextBusinessTime(instant: DateTime, zone: string, siteHolidays: readonly string[]): DateTime {
  let time = instant.setZone(zone);
  while (!isBusinessDay(time, siteHolidays)) time = time.plus({ days: 1 }).startOf("day");
  return time;
}
