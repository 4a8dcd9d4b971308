import { MISTAKES, type Mistake } from "../../exchanges/e4641/uat/mistakes.js";
import type { Score } from "../../exchanges/e4641/uat/score-sheet.js";
import { plural, printable } from "../../system/text.js";
import { printTable } from "../shared.js";

const HARMS = {
  "wrong disclosure": "WRONG DISCLOSURE: the response discloses data that the bank must not share",
  "false no accounts found": "FALSE NO ACCOUNTS FOUND: the response denies an account that was open in the range",
};

function printHarms({ cases }: Score): void {
  for (const [harm, title] of Object.entries(HARMS)) {
    const lines = cases.flatMap(({ requestId, scenario, mistakes }) =>
      mistakes.filter((one) => one.harm === harm).map(({ detail }) => `  ${requestId}  (${scenario})  ${detail}`),
    );
    if (lines.length > 0) console.log(`${title}\n${lines.map(printable).join("\n")}\n`);
  }
}

export function printScore(score: Score): void {
  const { set, passed, mark, percent, correct, total, fileMistakes, cases } = score;
  printHarms(score);
  const rows = cases.map((one) => [
    one.requestId,
    one.correct ? "right" : "WRONG",
    one.scenario,
    one.expected,
    one.came,
  ]);
  printTable([["REQUEST", "RESULT", "SCENARIO", "EXPECTED", "RECEIVED"], ...rows]);

  const inCases = cases.flatMap(({ requestId, mistakes }) =>
    mistakes.map((mistake) => ({ ...mistake, file: requestId })),
  );
  for (const [name, title] of Object.entries(MISTAKES)) {
    const made = [...fileMistakes, ...inCases].filter((mistake) => mistake.name === name);
    if (made.length > 0) console.log(`\n${title}: ${plural(made.length, "time")}`);
    const place = ({ file, line }: Mistake & { file: string }): string => file + (line ? `, line ${line}` : "");
    if (name !== "NO_RESPONSE")
      for (const mistake of made) console.log(printable(`  ${place(mistake)}  ${mistake.detail}`));
  }
  const notes = cases.flatMap(({ requestId, notes }) => notes.map((note) => `  ${requestId}  ${note}`));
  if (notes.length > 0) console.log(`\nNot scored, as the specification does not require it:\n${notes.join("\n")}`);
  // Repeated here, because the top of a long report has scrolled off the screen.
  const [disclosed, denied] = [score.wrongDisclosures.length, score.falseNoAccountsFound.length];
  if (disclosed + denied > 0)
    console.log(`\nWrong disclosures: ${disclosed}. False No Accounts Found: ${denied}. They are listed first, above.`);
  console.log(
    `\n${set}: ${passed ? "passed" : "NOT passed"}. ${correct} of ${total} right (${percent}%); the mark is ${mark}%.`,
  );
}
