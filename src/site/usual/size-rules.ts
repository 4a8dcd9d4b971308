// Compares an arrival's records, dollars and dollars a record with those of the files that are like it.
import type { HoldSettings } from "../../config/hold.js";
import type { Outcome } from "../../records/findings.js";
import { dollars } from "../../records/money.js";
import type { Comparison } from "./comparison.js";
import type { EarlierFile } from "./history.js";
import { median, MIN_CENTS, MIN_RECORDS, spreadOf } from "./statistics.js";

/** The default factors. A caseload changes far less from month to month than an office's work does from day to day. */
const OVER = 3;
const UNDER = 2;
const UNDER_MONTHLY = 1.5;
/** For the day before a holiday, and for a day's dollars, which vary more than its records do. */
const ALLOWANCE = 1.5;
/** A default factor widens to this many standard deviations of the sender's own files. */
const DEVIATIONS = 3.5;
/** Chance alone never widens it further, so that a tenfold file of a few records is caught. */
const MAX_BY_CHANCE = 6;

type Size = Pick<EarlierFile, "records" | "accepted" | "cents">;
type Factors = Partial<Pick<HoldSettings, "overUsual" | "underUsual">>;

interface Measure {
  of: (file: Size) => number | null;
  /** By default, figures that are both below it are not compared. */
  least: number;
  subject: (value: number) => string;
  figure: (value: number) => string;
}

const RECORDS: Measure = {
  of: ({ records }) => records,
  least: MIN_RECORDS,
  subject: (value) => `Its count of ${grouped(value)} ${value === 1 ? "record" : "records"}`,
  figure: grouped,
};

const TOTAL: Measure = {
  of: ({ cents }) => cents,
  least: MIN_CENTS,
  subject: (value) => `Its total of ${money(value)}`,
  figure: money,
};

const AVERAGE: Measure = {
  of: ({ cents, accepted }) => (cents && accepted ? cents / accepted : null),
  least: 0,
  subject: (value) => `Its average of ${money(value)} a record`,
  figure: money,
};

export function sizeReasons({ counts, measures = {} }: Outcome, comparison: Comparison, factors: Factors): string[] {
  const own = { ...counts, cents: measures.cents ?? null };
  // Refused records, and money that is taken back, do not mean that a part of the file is missing.
  const moved = own.cents === null ? null : own.cents + (measures.takenBackCents ?? 0);
  const isMostlyAccepted = counts.rejected <= counts.records / 5;
  return [
    over(RECORDS, own, comparison, factors),
    under(RECORDS, own, comparison, factors),
    over(TOTAL, own, comparison, factors),
    isMostlyAccepted &&
      under(TOTAL, { ...own, cents: moved }, comparison, factors) &&
      under(TOTAL, own, comparison, factors),
    overAverage(own, comparison, factors),
  ].filter((reason) => typeof reason === "string");
}

function over(measure: Measure, own: Size, comparison: Comparison, { overUsual }: Factors): string | undefined {
  if (overUsual === false) return undefined;
  const factor = overUsual ?? Math.max(comparison.mayBeHeavy ? 2 * OVER : OVER, noiseOf(measure, comparison));
  return beyond(measure, own, comparison, { direction: "over", factor, isExact: overUsual !== undefined });
}

function under(measure: Measure, own: Size, comparison: Comparison, { underUsual }: Factors): string | undefined {
  const { mayBeSmall, hasSentSmall, mayBeLight, isMonthly } = comparison;
  const isExact = underUsual !== undefined;
  if (underUsual === false || (mayBeSmall && (hasSentSmall || !isExact))) return undefined;
  const usualFactor = Math.max(isMonthly ? UNDER_MONTHLY : UNDER, noiseOf(measure, comparison));
  const factor =
    underUsual ?? (mayBeLight ? ALLOWANCE : 1) * (measure === TOTAL && !isMonthly ? ALLOWANCE : 1) * usualFactor;
  return beyond(measure, own, comparison, { direction: "under", factor, isExact });
}

/** It finds tenfold amounts in a file of any size. One large household can be all of a small file, so that has room. */
function overAverage(own: Size, comparison: Comparison, { overUsual }: Factors): string | undefined {
  if (overUsual === false) return undefined;
  const spread = spreadOf(valuesOf(AVERAGE, comparison.files));
  const usualFactor = overUsual ?? Math.max(OVER, Math.exp(DEVIATIONS * spread));
  const factor = Math.max(usualFactor, 1 + MAX_BY_CHANCE / Math.sqrt(own.accepted));
  return beyond(AVERAGE, own, comparison, { direction: "over", factor, isExact: overUsual !== undefined });
}

/** The factor by which ordinary files differ: by the sender's own habits, or by chance if they have few records. */
function noiseOf(measure: Measure, { files }: Comparison): number {
  const byChance = Math.exp(DEVIATIONS / Math.sqrt(median(valuesOf(RECORDS, files))));
  return Math.max(Math.exp(DEVIATIONS * spreadOf(valuesOf(measure, files))), Math.min(byChance, MAX_BY_CHANCE));
}

interface Limit {
  direction: "over" | "under";
  factor: number;
  /** The factor is the partner's setting, so no allowance is added to it. */
  isExact: boolean;
}

function beyond(measure: Measure, own: Size, comparison: Comparison, limit: Limit): string | undefined {
  const { direction, factor, isExact } = limit;
  const value = measure.of(own);
  const [all, latest] = [valuesOf(measure, comparison.files), valuesOf(measure, comparison.latest)];
  if (value === null || all.length < comparison.minFiles) return undefined;
  const passes = (one: number, usual: number, by: number): boolean =>
    direction === "over" ? one > usual * by : one * by < usual;
  const hasMoved =
    latest.length === comparison.latest.length &&
    latest.every((one) => passes(one, median(all), isExact ? factor : Math.sqrt(factor)));
  const values = hasMoved ? latest : all;
  const usual = median(values);
  if (usual <= 0 || !passes(value, usual, factor)) return undefined;
  if (!isExact && Math.max(value, usual) < measure.least) return undefined;
  const ratio =
    direction === "over" ? `${grouped(value / usual, 1)} times` : `${grouped(Math.floor((100 * value) / usual))}% of`;
  const basis = `the median of ${values.length} earlier ${comparison.isMonthly ? "monthly " : ""}files`;
  return `${measure.subject(value)} is ${ratio} the usual ${measure.figure(usual)} (${basis}).`;
}

function valuesOf(measure: Measure, files: Size[]): number[] {
  return files.flatMap((file) => measure.of(file) ?? []);
}

export function grouped(value: number, decimals = 0): string {
  return value.toLocaleString("en-US", { maximumFractionDigits: decimals });
}

function money(cents: number): string {
  return dollars(Math.round(cents));
}
