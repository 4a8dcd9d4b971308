// Decides whether an arrival is unusual. docs/unusual-files.md has the rules.
import type { Partner } from "../../config/schema.js";
import type { ProblemContext } from "../../contract/problem-events.js";
import type { Outcome } from "../../records/findings.js";
import { dollars } from "../../records/money.js";
import { earlierFiles, type EarlierFile, type JudgedFile } from "./history.js";

export interface Judgement {
  /** One sentence each, with the numbers. They are mailed, so they hold nothing personal. */
  reasons: string[];
}

export async function judgeArrival(
  _reader: ProblemContext,
  { id, hold }: Partner,
  _file: JudgedFile,
  { verdict, counts, measures = {}, preview }: Outcome,
): Promise<Judgement> {
  const { cents = 0, repeated = 0 } = measures;
  const reasons: string[] = [];
  if (verdict === "rejected") return { reasons };
  const reaches = (part: number, whole: number, percent: number | false | undefined): boolean =>
    typeof percent === "number" && part > 0 && part * 100 >= percent * whole;
  if (reaches(repeated, counts.accepted, hold?.repeatedPercent ?? (repeated >= 3 && 50)))
    reasons.push(`${preview?.repeats ?? `${repeated} of ${counts.accepted} records repeat earlier ones`}.`);
  if (reaches(counts.rejected, counts.records, hold?.refusedPercent))
    reasons.push(`${counts.rejected} of ${counts.records} records are refused.`);
  if (typeof hold?.overTotal === "number" && cents > hold.overTotal)
    reasons.push(`Its total of ${dollars(cents)} is over the limit of ${dollars(hold.overTotal)}.`);
  if (hold?.always) reasons.push(`Every file from ${id} is held.`);
  return Promise.resolve({ reasons });
}

/** The earlier files that an arrival is compared with, the oldest first. */
export async function comparableFiles(
  { db }: ProblemContext,
  file: JudgedFile,
  outcome: Pick<Outcome, "format" | "series" | "counts">,
): Promise<EarlierFile[]> {
  return (await earlierFiles(db, file, outcome)).slice(-30);
}
