// Compares a partner's files of one format with those of earlier days that are like this one.
import type { DateTime } from "luxon";
import { median, MIN_CENTS, MIN_RECORDS, MONTHLY_DRIFT } from "../usual/statistics.js";
import type { FileTotals, Received, Usual } from "./shape.js";

const WEEKS = 8;
const MIN_WEEKS = 3;
const MONTHS = 3;
const MIN_MONTHS = 2;
const FACTOR = 2;

export const HISTORY_DAYS = MONTHS * 31 + MONTHLY_DRIFT;

/** The days that had an accepted file, by how many days ago they were. */
export type History = Map<number, FileTotals>;

/** How many days ago the same date was in each earlier month. */
export function monthsBefore(day: DateTime): number[] {
  return Array.from({ length: MONTHS }, (_, index) =>
    Math.round(day.diff(day.minus({ months: index + 1 }), "days").days),
  );
}

export function usualOf(today: FileTotals, history: History, monthsAgo: number[]): Usual | null {
  const weekdays = sameWeekdays(history, WEEKS);
  const peaks = monthsAgo.flatMap((daysAgo) => busiestAround(history, daysAgo) ?? []);
  const monthly = peaks.length >= MIN_MONTHS ? mediansOf("month", peaks) : null;
  if (weekdays.length < MIN_WEEKS) return history.size <= 2 * MONTHS ? monthly : null;

  // A daily sender may send its monthly file in the same format.
  const weekly = mediansOf("weekday", weekdays);
  const standsOut = ({ accepted }: { accepted: number }): boolean => accepted > FACTOR * weekly.accepted;
  return monthly && standsOut(monthly) && standsOut(today) ? monthly : weekly;
}

/** Whether a day without files is worth a line. */
export function comesOnThisWeekday(history: History): boolean {
  return sameWeekdays(history, MIN_WEEKS + 1).length >= MIN_WEEKS;
}

export function againstUsual(today: FileTotals, usual: Usual | null, isDayOver: boolean): Received["againstUsual"] {
  if (!usual) return null;
  const pairs = [
    { own: today.accepted, other: usual.accepted, least: MIN_RECORDS },
    ...(today.cents === null || usual.cents === null
      ? []
      : [{ own: today.cents, other: usual.cents, least: MIN_CENTS }]),
  ];
  if (pairs.some(({ own, other, least }) => own >= least && own >= FACTOR * other)) return "higher";
  if (!isDayOver) return null;
  return pairs.some(({ own, other, least }) => other >= least && other >= FACTOR * own) ? "lower" : "similar";
}

function sameWeekdays(history: History, weeks: number): FileTotals[] {
  return Array.from({ length: weeks }, (_, index) => history.get(7 * (index + 1)) ?? []).flat();
}

function busiestAround(history: History, daysAgo: number): FileTotals | undefined {
  const days = Array.from(
    { length: 2 * MONTHLY_DRIFT + 1 },
    (_, index) => history.get(daysAgo - MONTHLY_DRIFT + index) ?? [],
  );
  return days.flat().sort((a, b) => b.accepted - a.accepted)[0];
}

function mediansOf(basis: Usual["basis"], days: FileTotals[]): Usual {
  const cents = days.flatMap((day) => day.cents ?? []);
  return {
    basis,
    days: days.length,
    files: Math.round(median(days.map(({ files, filesNotAccepted }) => files - filesNotAccepted))),
    accepted: Math.round(median(days.map(({ accepted }) => accepted))),
    cents: cents.length >= (basis === "month" ? MIN_MONTHS : MIN_WEEKS) ? Math.round(median(cents)) : null,
  };
}
