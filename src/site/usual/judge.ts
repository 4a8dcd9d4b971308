// Decides whether an arrival is unusual. docs/unusual-files.md has the rules.
import type { HoldSettings } from "../../config/hold.js";
import type { Config, Partner } from "../../config/schema.js";
import type { ProblemContext } from "../../contract/problem-events.js";
import type { Outcome } from "../../records/findings.js";
import { dollars } from "../../records/money.js";
import { fromDbTime } from "../../system/clock.js";
import { comparisonFor, type Comparison } from "./comparison.js";
import { earlierFiles, type EarlierFile, type JudgedFile } from "./history.js";
import { grouped, sizeReasons } from "./size-rules.js";
import { median } from "./statistics.js";

/** One or two households may well get the same amount twice. Three are suspect if they are half of the file. */
const DEFAULT_REPEATS = [
  { count: 3, percent: 50 },
  { count: 20, percent: 10 },
];
const MIN_REFUSED = 5;
/** By default, a share is unusual if it is this many percentage points above the sender's usual share. */
const POINTS_OVER_USUAL = 20;

export interface Judgement {
  /** One sentence each, with the numbers. They are mailed, so they hold nothing personal. */
  reasons: string[];
}

type Compared = Pick<Outcome, "format" | "series" | "counts">;

export async function judgeArrival(
  { db, config }: ProblemContext,
  partner: Partner,
  file: JudgedFile,
  outcome: Outcome,
): Promise<Judgement> {
  if (outcome.verdict === "rejected") return { reasons: [] };
  const comparison = compare(config, file, outcome, await earlierFiles(db, file, outcome));
  return { reasons: reasonsFor(partner, outcome, comparison) };
}

/** The earlier files that an arrival is compared with, the oldest first. */
export async function comparableFiles(
  { db, config }: ProblemContext,
  file: JudgedFile,
  outcome: Compared,
): Promise<EarlierFile[]> {
  return compare(config, file, outcome, await earlierFiles(db, file, outcome)).files;
}

function compare(
  { timeZone, holidays }: Config,
  file: JudgedFile,
  { counts }: Compared,
  history: EarlierFile[],
): Comparison {
  return comparisonFor(
    { at: fromDbTime(file.created_at).setZone(timeZone), records: counts.records, holidays },
    history,
  );
}

export function reasonsFor(
  { id, hold }: Pick<Partner, "id" | "hold">,
  outcome: Outcome,
  comparison: Comparison,
): string[] {
  const { counts, verdict } = outcome;
  const settings: Partial<HoldSettings> = hold ?? {};
  const always = settings.always ? [`Every file from ${id} is held.`] : [];
  // Such a file changes nothing and has a problem of its own. A hold would only delay the files that correct it.
  if (counts.accepted === 0 && verdict === "partial")
    return [...refusedReasons(outcome, comparison, settings.refusedPercent ?? false), ...always];
  return [
    ...repeatReasons(outcome, comparison, settings.repeatedPercent),
    ...totalReasons(outcome, settings.overTotal),
    ...sizeReasons(outcome, comparison, settings),
    ...refusedReasons(outcome, comparison, settings.refusedPercent),
    ...always,
  ];
}

type Threshold = number | false | undefined;

function repeatReasons(outcome: Outcome, { files, minFiles }: Comparison, threshold: Threshold): string[] {
  const { counts, measures: { repeated = 0, repeatedCents } = {}, preview } = outcome;
  if (threshold === false || repeated === 0) return [];
  const share = percentOf(repeated, counts.accepted);
  if (threshold === undefined) {
    if (!DEFAULT_REPEATS.some(({ count, percent }) => repeated >= count && share >= percent)) return [];
    // Some senders list the same things in every file. Money that is paid again is never usual.
    const shares = files.flatMap((file) => (file.repeated === null ? [] : percentOf(file.repeated, file.accepted)));
    const usual = shares.length >= minFiles ? median(shares) : 0;
    if (!repeatedCents && usual > 0 && share < usual + POINTS_OVER_USUAL) return [];
  } else if (share < threshold) return [];
  return [`${preview?.repeats ?? `${grouped(repeated)} of ${grouped(counts.accepted)} records repeat earlier ones`}.`];
}

function totalReasons({ measures: { cents = 0 } = {} }: Outcome, limit: Threshold): string[] {
  if (typeof limit !== "number" || cents <= limit) return [];
  return [`Its total of ${dollars(cents)} is over the limit of ${dollars(limit)}.`];
}

function refusedReasons({ counts }: Outcome, { files, latest, minFiles }: Comparison, threshold: Threshold): string[] {
  const { records, rejected } = counts;
  if (threshold === false || rejected === 0) return [];
  const share = percentOf(rejected, records);
  const refused = `${grouped(rejected)} of ${grouped(records)} records are refused (${grouped(share, 1)}%)`;
  if (threshold !== undefined) return share >= threshold ? [`${refused}; the limit is ${threshold}%.`] : [];
  if (files.length < minFiles || rejected < MIN_REFUSED) return [];
  const shareOf = (file: EarlierFile): number => percentOf(file.records - file.accepted, file.records);
  const usual = Math.max(median(files.map(shareOf)), Math.min(...latest.map(shareOf)));
  return share >= usual + POINTS_OVER_USUAL ? [`${refused}; the usual is ${grouped(usual, 1)}%.`] : [];
}

function percentOf(part: number, whole: number): number {
  return whole === 0 ? 0 : (100 * part) / whole;
}
