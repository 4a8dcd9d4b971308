import type { Command } from "commander";
import { MISTAKES, type Mistake } from "../../tools/bank/uat/mistakes.js";
import type { Score } from "../../tools/bank/uat/score.js";
import type { SetOptions } from "../../tools/bank/uat/make.js";
import type { DecryptOptions } from "../../tools/offline/encryption.js";
import { plural, printable } from "../../system/text.js";
import { addDecryptionOptions, examples, EXIT, month, printJson, printTable, wholeNumber } from "../shared.js";
import { balancesOption } from "./respond.js";

interface MakeOptions extends Omit<SetOptions, "month"> {
  month?: string;
  output: string;
}

export function defineUat(e4641: Command): void {
  const uat = e4641
    .command("uat")
    .description("make the three test sets of section 8.1, and score a response file; needs no site")
    .addHelpText(
      "after",
      examples("batchdock e4641 uat --seed 7 -o uat", "batchdock e4641 uat score response.xml --set uat/stress"),
    );

  uat
    .command("make", { isDefault: true })
    .description("write uat-1, uat-2 and stress, each with its requests, invented customers and expected answers")
    .option("-o, --output <folder>", "where to make the sets' folders", "uat")
    .option("--seed <number>", "the same seed and month always give the same sets", wholeNumber(0, 9999), 1)
    .option("--month <month>", "the last month of the invented balances, as YYYY-MM (default: this month)", month)
    .option("--stress-cases <number>", "the size of the stress set", wholeNumber(300, 25_000), 320)
    .option("--hard-cases", "add shared SSNs, similar names, accounts without a balance and more to the stress set")
    .option("--institution <id>", "your partner id, for sending requests.csv through a hub", "first-bank")
    .addOption(balancesOption())
    .addHelpText("after", examples("batchdock e4641 uat make --seed 7 --hard-cases -o uat"))
    .action(async (options: MakeOptions) => {
      const { makeSets } = await import("../../tools/bank/uat/make.js");
      const { offlineOptions } = await import("../../tools/offline/input.js");
      const sets = await makeSets(options.output, {
        ...options,
        month: options.month ?? offlineOptions().now.toFormat("yyyyMM"),
      });
      for (const { folder, cases } of sets) console.log(`${folder}: ${cases} cases`);
      console.log(
        "For each set: load accounts.csv, answer requests.xml, and run: batchdock e4641 uat score RESPONSE --set FOLDER",
      );
    });

  addDecryptionOptions(uat.command("score"))
    .description("score the responses to one set against its pass mark: 70%, 80% or 100%")
    .argument("<response-file...>")
    .requiredOption("--set <folder>", "the set's folder, such as uat/uat-1")
    .option("--json", "print JSON")
    .addHelpText("after", "\nExit status: 0 if the set passed, and 1 if it did not.")
    .addHelpText("after", examples("batchdock e4641 uat score response.xml --set uat/uat-1"))
    .action(async (files: string[], options: DecryptOptions & { set: string; json?: boolean }) => {
      const { score } = await import("../../tools/bank/uat/score.js");
      const { readTestSet } = await import("../../tools/bank/uat/test-set.js");
      const result = await score(await readTestSet(options.set), files, options);
      if (options.json) printJson(result);
      else printScore(result);
      process.exitCode = result.passed ? EXIT.ok : EXIT.rejected;
    });
}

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

function printScore(score: Score): void {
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
