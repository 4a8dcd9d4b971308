// Learns from a sender's earlier files when its runs come.
import { DateTime } from "luxon";
import { isHoliday } from "../../system/calendar.js";
import { groupBy } from "../../system/collections.js";
import type { EarlierFile } from "./history.js";
import { median, MONTHLY_DRIFT } from "./statistics.js";

const DAY_MILLIS = 86_400_000;
/** In days, as all times here are. */
const HOUR = 1 / 24;
export const MONTH = 30.4;

export interface NewFile {
  /** In the site's time zone. */
  at: DateTime;
  records: number;
  holidays: readonly string[];
}

/** `time` counts local days since 1970, and its fraction is the time of day. */
type Timed<File> = File & { time: number };
export type Past = Timed<EarlierFile>;
export type Own = Timed<NewFile>;

/** It uses the arrival's own offset for all files, so daylight saving shifts earlier ones by an hour. */
export function localTime(millis: number, { at }: NewFile): number {
  return (millis + at.offset * 60_000) / DAY_MILLIS;
}

export function isMonthlyDue(own: Own, monthly: Past[]): boolean {
  // A much smaller one was not that month's run.
  const least = 0.7 * median(monthly.map(({ records }) => records));
  const ages = monthly.filter(({ records }) => records >= least).map(({ time }) => own.time - time);
  const youngest = Math.min(...ages);
  // Either of two files may have drifted.
  const drift = MONTHLY_DRIFT + 2;
  const isItsDate = [1, 2].some((months) => ages.some((age) => Math.abs(age - months * MONTH) <= drift));
  return youngest >= MONTH - drift || (isItsDate && youngest > 2 * drift);
}

/** Where an arrival falls among the times at which the full files come. */
export function timetableOf(own: Own, full: Past[]): { isDue: boolean; isUsualHour: boolean; followsGap: boolean } {
  const usualGap = median(full.slice(1).map(({ time }, index) => time - (full[index]?.time ?? time)));
  const byWeekday = groupBy(full, weekdayOf);
  const isDayOff = (daysAgo: number): boolean => {
    const weekday = weekdayOf({ time: own.time - daysAgo });
    const seen = byWeekday.get(weekday)?.length ?? 0;
    return seen <= full.length / 20 && (weekday >= 6 || full.length >= 8);
  };
  const last = full.at(-1) ?? own;
  const between = usualGap < 2 ? Math.min(7, Math.max(0, dayOf(own) - dayOf(last) - 1)) : 0;
  const daysBetween = Array.from({ length: between }, (_, index) => index + 1);
  const sendingDays = daysBetween.filter((daysAgo) => !isDayOff(daysAgo));
  const holidays = sendingDays.filter((daysAgo) => isHolidayOn(own, daysAgo)).length;
  const waited = own.time - last.time - (between - sendingDays.length);
  const hoursOff = full.map(({ time }) => Math.abs(own.time - time - Math.round(own.time - time)) * 24);
  // A run may be a little early, but only at an hour at which it has come before.
  const earliest = Math.min(...hoursOff) <= 1 ? 0.8 * usualGap : usualGap - HOUR;
  const isUsualHour = hoursOff.filter((hours) => hours <= 3).length >= full.length / 8;
  // Until this weekday has once gone by without the run, a file at the run's hour is taken for the run.
  const isFirstWeek = dayOf(own) - dayOf(full[0] ?? own) < 7;
  const isSendingDay = !isDayOff(0) || (isFirstWeek && isUsualHour);
  return {
    isDue: waited - holidays >= earliest && isSendingDay && !isHolidayOn(own, 0),
    isUsualHour,
    followsGap: waited >= 1.7 * usualGap,
  };
}

export function isHolidayOn(own: Own, daysAgo: number): boolean {
  return isHoliday(DateTime.fromMillis((own.time - daysAgo) * DAY_MILLIS, { zone: "utc" }), own.holidays);
}

export function dayOf({ time }: { time: number }): number {
  return Math.floor(time);
}

/** Monday is 1. 1970 began on a Thursday. */
export function weekdayOf(file: { time: number }): number {
  return ((dayOf(file) + 3) % 7) + 1;
}
