import { Argument, type Command } from "commander";
import { EXCEPTION_STEPS } from "../../exchanges/e4641/states.js";
import { runAction, readSite } from "../on-site.js";
import { examples, month, printJson, printTable } from "../shared.js";

export function defineExceptions(e4641: Command): void {
  const exception = e4641
    .command("exception")
    .description("record requests that are handled by fax under section 7, and report their rate")
    .addHelpText("after", examples("batchdock e4641 exception rates"));

  exception
    .command("open")
    .description("open an exception for a request, and email the agency and the bank")
    .argument("<institution>")
    .argument("<request-id>")
    .requiredOption(
      "--comments <text>",
      "instructions for the bank; they are sent by email, so leave out personal details",
    )
    .addHelpText(
      "after",
      examples('batchdock e4641 exception open first-bank 500001 --comments "Balances before 2024 are missing"'),
    )
    .action(async (institution: string, id: string, options: { comments: string }, command: Command) => {
      await runAction(command, "e4641-exception-open", { institution, id, text: options.comments });
    });

  exception
    .command("step")
    .description("record an exception's next step, or that it is withdrawn")
    .argument("<institution>")
    .argument("<request-id>")
    .addArgument(
      new Argument("<step>", "the steps come in this order").choices([...EXCEPTION_STEPS.slice(2), "withdrawn"]),
    )
    .option("--note <text>", "a note to save with the step, such as the fax number")
    .addHelpText("after", examples("batchdock e4641 exception step first-bank 500001 form-completed"))
    .action(async (institution: string, id: string, step: string, options: { note?: string }, command: Command) => {
      await runAction(command, "e4641-exception-step", { institution, id, step, text: options.note });
    });

  exception
    .command("rates")
    .description("show each bank's exception rate for a month, against the limit of 0.02%")
    .option("--month <month>", "as YYYY-MM (default: this month)", month)
    .option("--json", "print JSON")
    .addHelpText("after", examples("batchdock e4641 exception rates --month 2026-03"))
    .action(async (options: { month?: string; json?: boolean }, command: Command) => {
      const { DateTime } = await import("luxon");
      const { describePercent, exceptionRates } = await import("../../exchanges/e4641/lifecycle/exception-rates.js");
      const rates = await readSite(command, ({ db, now }) =>
        exceptionRates(db, options.month ? DateTime.fromISO(`${options.month}15`) : now),
      );
      if (options.json) return printJson(rates);
      if (rates.length === 0) return console.log("No request was sent in that month, and no exception was opened.");
      const rows = rates.map((rate) => [
        rate.institution,
        rate.month,
        String(rate.requests),
        String(rate.exceptions),
        describePercent(rate),
        rate.withinLimit ? "yes" : "NO",
      ]);
      printTable([["INSTITUTION", "MONTH", "REQUESTS", "EXCEPTIONS", "RATE", "UNDER 0.02%"], ...rows]);
    });
}
