// Section 8.1's three test sets, as the checklist and the console see them.
import type { Evidence, TestPlan } from "../../../contract/test-plan.js";
import { accountsOf, attemptsOf, describeAttempt, latestAttempts, scoreOfAttempt, type Attempt } from "./attempts.js";
import { MISTAKES, type Mistake } from "./mistakes.js";
import { PASS_MARKS, SET_NAMES } from "./test-set.js";

export const testPlan: TestPlan = {
  action: "e4641-test-set",

  async sets({ db }, { id }) {
    const attempts = await attemptsOf(db, id);
    return SET_NAMES.map((name) => {
      const own = attempts.filter((attempt) => attempt.name === name);
      const latest = own.at(-1);
      return {
        name,
        issued: latest && { at: latest.issued_at, fileId: latest.file_id },
        passed: own.map(passOf).find(Boolean),
        summary: latest ? describeAttempt(latest) : `Not issued yet. The mark is ${PASS_MARKS[name]}%.`,
      };
    });
  },

  async report(reader, { id }, set) {
    const attempt = (await latestAttempts(reader.db, id)).get(set);
    if (!attempt) return undefined;
    if (!attempt.scored_at) return { summary: describeAttempt(attempt), mistakes: [] };
    const score = scoreOfAttempt(reader.keyring, attempt);
    if (!score) return { summary: `${describeAttempt(attempt)} Retention has removed the details.`, mistakes: [] };
    const inCases = score.cases
      .flatMap(({ requestId, mistakes }) => mistakes.map((mistake) => ({ ...mistake, requestId })))
      .sort((a, b) => Number(b.harm !== undefined) - Number(a.harm !== undefined));
    return {
      summary: describeAttempt(attempt),
      mistakes: [
        ...score.fileMistakes.map((mistake) => ({ fileId: mistake.file, ...shown(mistake) })),
        ...inCases.map((mistake) => ({ where: mistake.requestId, ...shown(mistake) })),
      ],
    };
  },

  async accounts({ db }, { id }, set) {
    const attempt = (await latestAttempts(db, id)).get(set);
    return attempt && accountsOf(attempt);
  },
};

function passOf({ passed_at: at, passed_file_id: fileId }: Attempt): Evidence | undefined {
  return at && fileId ? { at, fileId } : undefined;
}

function shown({ name, detail, line, harm }: Mistake): { kind: string; detail: string } {
  return { kind: MISTAKES[name] + (harm ? `: ${harm}` : ""), detail: (line ? `Line ${line}: ` : "") + detail };
}
