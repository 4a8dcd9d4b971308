import type { Command } from "commander";
import type { SetOptions } from "../../tools/bank/uat/make.js";
import type { DecryptOptions } from "../../tools/offline/encryption.js";
import { addDecryptionOptions, examples, EXIT, month, printJson, wholeNumber } from "../shared.js";
import { balancesOption } from "./respond.js";
import { printScore } from "./score-view.js";
import { defineUatOnHub } from "./uat-on-hub.js";

interface MakeOptions extends Omit<SetOptions, "month"> {
  month?: string;
  output: string;
}

export function defineUat(e4641: Command): void {
  const uat = e4641
    .command("uat")
    .description(
      "make the three test sets of section 8.1, and score a response file, with a sandbox hub or without a site",
    )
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
      const { readTestSet } = await import("../../exchanges/e4641/uat/test-set.js");
      const result = await score(await readTestSet(options.set), files, options);
      if (options.json) printJson(result);
      else printScore(result);
      process.exitCode = result.passed ? EXIT.ok : EXIT.rejected;
    });

  defineUatOnHub(uat);
}
