// The test sets that a sandbox has issued. Each is an attempt, and only a set's latest attempt is still scored.
import type { Keyring } from "../../../crypto/keyring.js";
import type { Db } from "../../../store/tables.js";
import { tablesOf, type TestSetsTable } from "../tables.js";
import type { CaseBuilder } from "./case-builder.js";
import { buildCases } from "./cases.js";
import { accountsCsv } from "./invented-books.js";
import { scoreOf, type Score, type ScoreSheet } from "./score-sheet.js";
import { PASS_MARKS, STRESS_CASES } from "./test-set.js";

export type Attempt = TestSetsTable;

/** Oldest first. */
export function attemptsOf(db: Db, institution: string): Promise<Attempt[]> {
  return tablesOf(db)
    .selectFrom("e4641_test_sets")
    .selectAll()
    .where("partner", "=", institution)
    .orderBy("seed")
    .execute();
}

export async function latestAttempts(db: Db, institution: string): Promise<Map<string, Attempt>> {
  return new Map((await attemptsOf(db, institution)).map((attempt) => [attempt.name, attempt]));
}

export function casesOf({
  name,
  seed,
  month,
  hard_cases,
}: Pick<Attempt, "name" | "seed" | "month" | "hard_cases">): CaseBuilder[] {
  return buildCases(name, { seed, month, stressCases: STRESS_CASES, hardCases: hard_cases === 1 });
}

export function accountsOf(attempt: Attempt): Buffer {
  return Buffer.concat([...accountsCsv(casesOf(attempt), "first-of-month")]);
}

/** Returns `undefined` once retention has erased its sheet. */
export function scoreOfAttempt(keyring: Keyring, attempt: Attempt): Score | undefined {
  if (attempt.details.length === 0) return undefined;
  const cases = casesOf(attempt).map(({ testCase }) => testCase);
  return scoreOf({ name: attempt.name, cases }, keyring.unseal(attempt.details) as ScoreSheet);
}

export function describeAttempt({ name, total, correct, scored_at, passed_at }: Attempt): string {
  const mark = `The mark is ${PASS_MARKS[name]}%.`;
  if (!scored_at) return `${total} requests are waiting for their responses. ${mark}`;
  return `${passed_at ? "Passed" : "Not passed"}: ${correct} of ${total} right. ${mark}`;
}
