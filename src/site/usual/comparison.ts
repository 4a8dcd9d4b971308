// Chooses the earlier files that are like an arrival. One series may hold a monthly run, a daily run and supplements,
// so a file's kind is told by when it comes as well as by its size.
import { groupBy } from "../../system/collections.js";
import { RECENT_FILES, type EarlierFile } from "./history.js";
import { median, MONTHLY_DRIFT, quantile } from "./statistics.js";
import {
  dayOf,
  isHolidayOn,
  isMonthlyDue,
  localTime,
  MONTH,
  timetableOf,
  weekdayOf,
  type NewFile,
  type Own,
  type Past,
} from "./timetable.js";

const MIN_FILES = 5;
const MIN_MONTHLY_FILES = 3;
const MIN_WEEKS = 3;

export interface Comparison {
  /** The oldest is first. */
  files: EarlierFile[];
  /** With fewer files than this, nothing is known to be usual. */
  minFiles: number;
  isMonthly: boolean;
  /** The latest files of the run. If they have all moved the same way, the change is a lasting one. */
  latest: EarlierFile[];
  /** No full file is due, so a small one is a supplement. */
  mayBeSmall: boolean;
  /** The sender has sent files as small as this one at such times. */
  hasSentSmall: boolean;
  /** A day without a file came before it, or a holiday comes after it. */
  mayBeHeavy: boolean;
  mayBeLight: boolean;
}

export function comparisonFor(file: NewFile, history: EarlierFile[]): Comparison {
  const own = { ...file, time: localTime(file.at.toMillis(), file) };
  const all = history.map((earlier) => ({ ...earlier, time: localTime(Date.parse(earlier.at), file) }));
  const months = (own.time - (all[0] ?? own).time) / MONTH;
  const monthly = monthlyRun(own, all, months);
  if (monthly.length === 0) return withFrequentRun(own, all);

  const others = all.filter((earlier) => !monthly.includes(earlier));
  const isLikeOthers =
    others.length >= 2 && own.records <= Math.min(3 * quantile(sizes(others), 0.85), median(sizes(monthly)) / 2);
  const isMonthlyTurn = isMonthlyDue(own, monthly) && !isLikeOthers;
  if (!isMonthlyTurn && others.length >= Math.max(MIN_FILES, 4 * months)) return withFrequentRun(own, others);
  return {
    files: monthly.slice(-12),
    minFiles: MIN_MONTHLY_FILES,
    isMonthly: true,
    latest: monthly.slice(-2),
    mayBeSmall: !isMonthlyTurn,
    hasSentSmall: isLikeOthers,
    mayBeHeavy: false,
    mayBeLight: false,
  };
}

/** The files of about the size of each month's largest, if they come about once a month. */
function monthlyRun(own: Own, all: Past[], months: number): Past[] {
  if (months < 0.75) return [];
  const byMonth = groupBy(all, ({ time }) => Math.floor((own.time - time) / (MONTH + MONTHLY_DRIFT + 1)));
  // The oldest is only part of a month, and may lack its monthly file.
  const wholeMonths = [...byMonth.values()].slice(byMonth.size > 1 ? 1 : 0);
  const peaks = wholeMonths.slice(-7).map((files) => largest(files).records);
  const least = quantile(peaks, peaks.length > 2 ? 0.5 : 0) / 2;
  const large = all.filter(({ records }) => records >= least);
  return large.length <= 1.8 * months + 1 ? large : [];
}

function withFrequentRun(own: Own, all: Past[]): Comparison {
  const days = [...groupBy(all, dayOf).values()].slice(-56);
  /** Those that are under `limit`, and not much larger than the arrival. */
  const smallOnes = (files: Past[], limit: number): Past[] =>
    files.filter(({ records }) => records < limit && records <= 2 * own.records + 5);
  const fullPerDay = days.map((files) => {
    const least = largest(files).records / 3;
    return files.filter(({ records }) => records >= least).length;
  });
  // Files that come all day long, or that all came on a day or two, show no timetable.
  if (median(fullPerDay) >= 2 || days.length <= 2) {
    const files = all.slice(-RECENT_FILES);
    const hasSentSmall = smallOnes(files, median(sizes(files)) / 2).length >= Math.max(2, files.length / 10);
    return { ...ofRun(files), mayBeSmall: hasSentSmall, hasSentSmall };
  }

  const mains = days.map(largest);
  const fullSize = quantile(sizes(mains), 0.75) / 3;
  const full = mains.filter(({ records }) => records >= fullSize);
  const timetable = timetableOf(own, full);
  const light = lightWeekdays(mains);
  const isNextDay = dayOf(own) - dayOf(all.at(-1) ?? own) <= 1;
  if (light.has(weekdayOf(own)) && isNextDay) {
    const files = mains.filter((main) => weekdayOf(main) === weekdayOf(own));
    return { ...ofRun(files), minFiles: MIN_WEEKS, mayBeSmall: true, hasSentSmall: true };
  }

  const others = mains.filter((main) => !light.has(weekdayOf(main)));
  const small = smallOnes(all, fullSize);
  const isOftenSmall = others.filter((main) => small.includes(main)).length >= Math.max(2, others.length / 5);
  const hasSentSmall = small.length >= 2;
  return {
    ...ofRun(full.slice(-30)),
    latest: others.slice(-3),
    mayBeSmall: !timetable.isDue || isOftenSmall || (hasSentSmall && !timetable.isUsualHour),
    hasSentSmall,
    mayBeHeavy: timetable.followsGap,
    mayBeLight: isHolidayOn(own, -1),
  };
}

function ofRun(files: EarlierFile[]): Omit<Comparison, "mayBeSmall" | "hasSentSmall"> {
  return {
    files,
    minFiles: MIN_FILES,
    isMonthly: false,
    latest: files.slice(-3),
    mayBeHeavy: false,
    mayBeLight: false,
  };
}

/** The weekdays on which a file comes in most weeks, and is less than half of those on the days around it. */
function lightWeekdays(mains: Past[]): Set<number> {
  const weeks = ((mains.at(-1)?.time ?? 0) - (mains[0]?.time ?? 0)) / 7;
  const isLight = ({ time, records }: Past): boolean =>
    records < median(sizes(mains.filter((other) => Math.abs(other.time - time) < 3.5))) / 2;
  const light = [...groupBy(mains, weekdayOf)].filter(
    ([, files]) => files.length >= Math.max(MIN_WEEKS, 0.75 * weeks) && files.filter(isLight).length > files.length / 2,
  );
  return new Set(light.map(([weekday]) => weekday));
}

function sizes(files: EarlierFile[]): number[] {
  return files.map(({ records }) => records);
}

function largest(files: Past[]): Past {
  return files.reduce((most, file) => (file.records > most.records ? file : most));
}
