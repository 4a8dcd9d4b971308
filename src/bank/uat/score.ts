import { FILE_ERROR, IGNORED } from "../../exchanges/e4641/codes.js";
import { judgeResponse } from "../../exchanges/e4641/response-check.js";
import { readResponseFile } from "../../exchanges/e4641/response-file.js";
import type { Response } from "../../exchanges/e4641/response.js";
import { kindOf, type ResponseKind } from "../../exchanges/e4641/result.js";
import { openFile, Undecryptable, type DecryptOptions } from "../../offline/encryption.js";
import { offlineOptions } from "../../offline/input.js";
import { isError, type Finding } from "../../records/findings.js";
import { plural } from "../../system/text.js";
import { compare, type Comparison } from "./compare.js";
import type { Mistake } from "./mistakes.js";
import { PASS_MARKS, type SetName, type TestCase, type TestSet } from "./test-set.js";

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
  /** What fails a whole file, and responses that belong to no case. */
  fileMistakes: (Mistake & { file: string })[];
  cases: CaseScore[];
}

/** Scores as the hub would have received the files, in their order: the first response that it accepts stands. */
export async function score(set: TestSet, paths: string[], keys: DecryptOptions): Promise<Score> {
  const open = new Map(
    set.cases.map((testCase) => [testCase.requestId, { testCase, responded: false, range: testCase }]),
  );
  const scores = new Map<string, CaseScore>();
  const fileMistakes: Score["fileMistakes"] = [];
  for (const file of paths) {
    const { mistakes, responses } = await readResponses(file, keys);
    for (const mistake of mistakes) fileMistakes.push({ ...mistake, file });
    const seen = new Set<string>();
    for (const response of responses) {
      const request = open.get(response.requestId);
      const wasAnswered = request?.responded;
      const faults = judgeResponse(response, request).map(mistakeOf);
      // Section 5.4.1 allows a file one response to a request.
      const isTwice = seen.size === seen.add(response.requestId).size;
      if (request && wasAnswered && isTwice)
        scores.set(response.requestId, scoreCase(request.testCase, response, faults));
      else if (!request || wasAnswered)
        for (const mistake of faults.slice(0, 1)) fileMistakes.push({ ...mistake, file });
      else scores.set(response.requestId, scoreCase(request.testCase, response, faults));
    }
  }
  const cases = set.cases.map((testCase) => scores.get(testCase.requestId) ?? scoreCase(testCase, undefined, []));
  const correct = cases.filter((one) => one.correct).length;
  const [mark, total] = [PASS_MARKS[set.name], cases.length];
  // Rounded down, so that a set that has failed never shows its mark.
  const percent = Math.floor((1000 * correct) / total) / 10;
  return { set: set.name, passed: 100 * correct >= mark * total, mark, percent, correct, total, fileMistakes, cases };
}

async function readResponses(
  path: string,
  keys: DecryptOptions,
): Promise<{ mistakes: Mistake[]; responses: Response[] }> {
  try {
    // SSA's own schema is the strict one.
    const { findings, responses } = await readResponseFile(await openFile(path, keys), offlineOptions(true));
    const mistakes = findings.filter(isError).map(mistakeOf);
    return { mistakes, responses: mistakes.length > 0 ? [] : responses };
  } catch (error) {
    if (!(error instanceof Undecryptable)) throw error;
    return { mistakes: [{ name: "KEYS", detail: error.message }], responses: [] };
  }
}

function scoreCase(testCase: TestCase, response: Response | undefined, faults: Mistake[]): CaseScore {
  const { requestId, scenario, outcome, code, accounts } = testCase;
  const unanswered: Comparison = {
    mistakes: [{ name: "NO_RESPONSE", detail: "No response came in a file that the hub would take." }],
    notes: [],
  };
  const { mistakes, notes } = response ? compare(testCase, response) : unanswered;
  const all = [...faults, ...mistakes.filter(({ name }) => !faults.some((fault) => fault.name === name))];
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
  if (kind === "accounts found")
    return `${plural(numbers.length, "account")}: ${numbers
      .map((number) => number.slice(-4))
      .sort()
      .join(" ")}`;
  return kind === "will not respond" ? `${kind}: ${code ?? ""}` : kind;
}

function mistakeOf({ code, field, message, line }: Finding): Mistake {
  const name = (): Mistake["name"] => {
    if (code === FILE_ERROR.count) return message.startsWith("AVSResponses") ? "RESPONSE_COUNT" : "ACCOUNTS_COUNT";
    if (Object.values(FILE_ERROR).includes(code)) return "SCHEMA";
    if (code === IGNORED.responseElement) return "RESPONSE_TYPE";
    if (field === "balances") return "NO_BALANCE_IN_RANGE";
    return field?.startsWith("accountType") ? "ACCOUNT_TYPE" : "CONTENT";
  };
  return { name: name(), detail: `${code}. ${message}`, line };
}
