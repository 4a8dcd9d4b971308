// Scores a test set one response file at a time, for the bank's own tool and for a sandbox hub alike.
import type { DateTime } from "luxon";
import { isError, type Finding } from "../../../records/findings.js";
import { plural } from "../../../system/text.js";
import { FILE_ERROR, IGNORED } from "../codes.js";
import { possibleOrAskedMonths } from "../months.js";
import { validateResponse } from "../responses/response-check.js";
import type { ResponseFile } from "../responses/response-file.js";
import type { Response } from "../responses/response.js";
import { kindOf, type ResponseKind } from "../responses/result.js";
import { compare, isDisclosure } from "./compare.js";
import type { Comparison, Mistake } from "./mistakes.js";
import { PASS_MARKS, type SetName, type TestCase, type TestSet } from "./test-set.js";

const MAX_LISTED = 5;

export interface CaseScore extends Comparison {
  requestId: string;
  scenario: string;
  correct: boolean;
  expected: string;
  came: string;
}

export interface Score {
  set: SetName;
  passed: boolean;
  /** In percent. */
  mark: number;
  percent: number;
  correct: number;
  total: number;
  /** The ids of the requests whose responses had these effects. */
  wrongDisclosures: string[];
  falseNoAccountsFound: string[];
  /** Mistakes that fail a whole file, and responses that belong to no case. */
  fileMistakes: (Mistake & { file: string })[];
  cases: CaseScore[];
}

/** What the files so far have shown. A hub stores it as JSON. The records are by request id. */
export interface ScoreSheet {
  answered: string[];
  scores: Record<string, CaseScore | undefined>;
  disclosures: Record<string, Mistake[] | undefined>;
  fileMistakes: Score["fileMistakes"];
}

export interface ScoredFile {
  file: string;
  /** Those that fail the whole file. */
  mistakes: Mistake[];
  responses: Response[];
}

export function blankSheet(): ScoreSheet {
  return { answered: [], scores: {}, disclosures: {}, fileMistakes: [] };
}

/** The file must have been read as `strict`, since SSA's own schema is the strict one. */
export function mistakesOfFile({
  findings,
  responseMiscount,
}: Pick<ResponseFile, "findings" | "responseMiscount">): Mistake[] {
  return findings
    .filter(isError)
    .map((finding) =>
      finding === responseMiscount ? { ...mistakeOf(finding), name: "RESPONSE_COUNT" } : mistakeOf(finding),
    );
}

/** Add the files in the order in which they came: the first accepted response counts. */
export function addToSheet(
  sheet: ScoreSheet,
  cases: TestCase[],
  { file, mistakes, responses }: ScoredFile,
  now: DateTime,
): void {
  const { scores, disclosures, fileMistakes } = sheet;
  const answered = new Set(sheet.answered);
  const open = new Map(
    cases.map((testCase) => [
      testCase.requestId,
      { testCase, responded: answered.has(testCase.requestId), range: testCase },
    ]),
  );
  for (const mistake of mistakes) fileMistakes.push({ ...mistake, file });
  // A disclosure counts even in a response that the hub rejects, and a correction does not undo it.
  for (const response of responses) {
    const testCase = open.get(response.requestId)?.testCase;
    const made = testCase ? compare(testCase, response).mistakes.filter(isDisclosure) : [];
    if (made.length > 0) disclosures[response.requestId] = made;
  }
  if (mistakes.length > 0) return;
  const seen = new Set<string>();
  for (const response of responses) {
    const request = open.get(response.requestId);
    const wasAnswered = request?.responded;
    const errors = validateResponse(response, request, possibleOrAskedMonths(now, request?.range)).map(mistakeOf);
    // Section 5.4.1 allows a file one response to a request.
    const isTwice = seen.size === seen.add(response.requestId).size;
    if (request && (!wasAnswered || isTwice))
      scores[response.requestId] = scoreCase(request.testCase, response, errors);
    else for (const mistake of errors.slice(0, 1)) fileMistakes.push({ ...mistake, file });
  }
  sheet.answered = [...open].filter(([, { responded }]) => responded).map(([id]) => id);
}

export function scoreOf(
  set: Pick<TestSet, "name" | "cases">,
  { scores, disclosures, fileMistakes }: ScoreSheet,
): Score {
  const cases = set.cases.map((testCase) =>
    withDisclosures(scores[testCase.requestId] ?? scoreCase(testCase, undefined, []), disclosures[testCase.requestId]),
  );
  const correct = cases.filter((one) => one.correct).length;
  const [mark, total] = [PASS_MARKS[set.name], cases.length];
  // Rounded down, so that a failed set never appears to reach the pass mark.
  const percent = Math.floor((1000 * correct) / total) / 10;
  const harmed = (harm: Mistake["harm"]): string[] =>
    cases.filter(({ mistakes }) => mistakes.some((mistake) => mistake.harm === harm)).map(({ requestId }) => requestId);
  return {
    set: set.name,
    passed: 100 * correct >= mark * total,
    mark,
    percent,
    correct,
    total,
    wrongDisclosures: harmed("wrong disclosure"),
    falseNoAccountsFound: harmed("false no accounts found"),
    fileMistakes,
    cases,
  };
}

function withDisclosures(scored: CaseScore, made: Mistake[] = []): CaseScore {
  if (made.length === 0 || scored.mistakes.some(isDisclosure)) return scored;
  const untaken = made.map((one) => ({
    ...one,
    detail: `${one.detail} The hub did not accept that response, but saw it.`,
  }));
  return { ...scored, correct: false, mistakes: [...untaken, ...scored.mistakes] };
}

function scoreCase(testCase: TestCase, response: Response | undefined, errors: Mistake[]): CaseScore {
  const { requestId, scenario, outcome, code, accounts } = testCase;
  const unanswered: Comparison = {
    mistakes: [{ name: "NO_RESPONSE", detail: "No response came in a file that the hub would accept." }],
    notes: [],
  };
  const { mistakes, notes } = response ? compare(testCase, response) : unanswered;
  const lesser = mistakes.filter(({ name, harm }) => !harm && !errors.some((error) => error.name === name));
  const all = [...mistakes.filter(({ harm }) => harm), ...errors, ...lesser];
  return {
    requestId,
    scenario,
    correct: all.length === 0,
    expected: describe(
      outcome,
      code,
      accounts.map(({ number }) => number),
    ),
    came: response
      ? describe(
          kindOf(response),
          response.code,
          response.accounts.map(({ accountNumber }) => accountNumber),
        )
      : "nothing",
    mistakes: all,
    notes,
  };
}

function describe(kind: ResponseKind, code: string | undefined, numbers: string[]): string {
  const endings = numbers.map((number) => number.slice(-4)).sort();
  // Dozens of them would make every row of the report too wide to read.
  const listed = endings.length > MAX_LISTED ? [...endings.slice(0, MAX_LISTED - 1), "..."] : endings;
  if (kind === "accounts found") return `${plural(numbers.length, "account")}: ${listed.join(" ")}`;
  return kind === "will not respond" ? `${kind}: ${code ?? ""}` : kind;
}

function mistakeOf({ code, field, message, line }: Finding): Mistake {
  const name = (): Mistake["name"] => {
    if (code === FILE_ERROR.count) return "ACCOUNTS_COUNT";
    if (Object.values(FILE_ERROR).includes(code)) return "SCHEMA";
    if (code === IGNORED.responseElement) return "RESPONSE_TYPE";
    if (field === "balances") return "NO_BALANCE_IN_RANGE";
    return field?.startsWith("accountType") ? "ACCOUNT_TYPE" : "CONTENT";
  };
  return { name: name(), detail: `${code}. ${message}`, line };
}
