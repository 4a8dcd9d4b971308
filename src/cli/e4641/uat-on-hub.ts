// The test sets of a sandbox hub, which issues and scores them itself.
import type { Command } from "commander";
import type { Reader } from "../../contract/reader.js";
import type { Attempt } from "../../exchanges/e4641/uat/attempts.js";
import { aboutFile, UserError } from "../../system/errors.js";
import { readSite, runAction } from "../on-site.js";
import { examples, EXIT, printJson } from "../shared.js";
import { printScore } from "./score-view.js";

const SETS = "uat-1, uat-2 or stress";

export function defineUatOnHub(uat: Command): void {
  uat
    .command("issue")
    .description("on a sandbox hub: send a bank a test set, whose responses the hub then scores")
    .argument("<institution>")
    .argument("[set]", `${SETS} (default: the first that the bank has not passed)`)
    .option("--hard-cases", "add the hard cases to the stress set")
    .addHelpText(
      "after",
      examples("batchdock e4641 uat issue first-bank", "batchdock e4641 uat issue first-bank stress --hard-cases"),
    )
    .action(async (partner: string, set: string | undefined, options: { hardCases?: boolean }, command: Command) => {
      const { faults } = await runAction(command, "e4641-test-set", { partner, set, ...options });
      for (const fault of faults) console.error(fault);
      if (faults.length > 0) process.exitCode = EXIT.rejected;
    });

  uat
    .command("accounts")
    .description("on a sandbox hub: write the invented accounts of an issued set, for the bank to load")
    .argument("<institution>")
    .argument("<set>", SETS)
    .requiredOption("-o, --output <file>", "the CSV file to write")
    .addHelpText("after", examples("batchdock e4641 uat accounts first-bank uat-1 -o accounts.csv"))
    .action(async (id: string, set: string, { output }: { output: string }, command: Command) => {
      const { accountsOf } = await import("../../exchanges/e4641/uat/attempts.js");
      const { writeWhole } = await import("../../system/durable.js");
      const attempt = await readSite(command, (reader) => requireAttempt(reader, id, set));
      await aboutFile(output, () => writeWhole(output, [accountsOf(attempt)]));
      console.log(`Wrote the accounts of ${set} to ${output}.`);
    });

  uat
    .command("result")
    .description("on a sandbox hub: show the score of an issued set, with each mistake")
    .argument("<institution>")
    .argument("<set>", SETS)
    .option("--json", "print JSON")
    .addHelpText("after", "\nExit status: 0 if the set passed, and 1 if it did not.")
    .addHelpText("after", examples("batchdock e4641 uat result first-bank uat-1"))
    .action(async (id: string, set: string, options: { json?: boolean }, command: Command) => {
      const { describeAttempt, scoreOfAttempt } = await import("../../exchanges/e4641/uat/attempts.js");
      const result = await readSite(command, async (reader) => {
        const attempt = await requireAttempt(reader, id, set);
        const score = scoreOfAttempt(reader.keyring, attempt);
        if (!score) throw new UserError(`Retention has removed the details. ${describeAttempt(attempt)}`);
        return score;
      });
      if (options.json) printJson(result);
      else printScore(result);
      process.exitCode = result.passed ? EXIT.ok : EXIT.rejected;
    });
}

async function requireAttempt({ db }: Reader, id: string, set: string): Promise<Attempt> {
  const { latestAttempts } = await import("../../exchanges/e4641/uat/attempts.js");
  const attempt = (await latestAttempts(db, id)).get(set);
  if (!attempt)
    throw new UserError(`No test set "${set}" was issued to "${id}". Issue one with batchdock e4641 uat issue.`);
  return attempt;
}
