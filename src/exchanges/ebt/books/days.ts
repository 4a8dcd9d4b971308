import { DateTime } from "luxon";
import { toDbTime } from "../../../system/clock.js";
import { ZONE } from "../settings.js";

export function daysBefore(day: string, days: number): string {
  return DateTime.fromFormat(day, "yyyyMMdd", { zone: "utc" }).minus({ days }).toFormat("yyyyMMdd");
}

/** The calendar day in Central Time, as CCYYMMDD: the form of every date in the books. */
export function dayOf(instant: DateTime): string {
  return instant.setZone(ZONE).toFormat("yyyyMMdd");
}

/** When a day of the books begins, as a database time. */
export function startOf(day: string): string {
  return toDbTime(DateTime.fromFormat(day, "yyyyMMdd", { zone: ZONE }));
}

export function latestDay(...days: (string | null)[]): string {
  return days.reduce<string>((latest, day) => (day !== null && day > latest ? day : latest), "");
}

/** CCYYMMDD or CCYYMMDDHHMMSS, for people to read. */
export const dashed = (day: string | null): string =>
  day?.replace(/^(\d{4})(\d\d)(\d\d)/, "$1-$2-$3").replace(/(?<=-\d\d)(\d\d)(\d\d)(\d\d)$/, " $1:$2:$3") ?? "";
