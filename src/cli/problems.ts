import type { Command } from "commander";
import type { ProblemRow } from "../store/tables.js";
import { UserError } from "../system/errors.js";
import { printable } from "../system/text.js";
import { readSite, runAction } from "./on-site.js";
import { examples, printJson, printTable } from "./shared.js";

interface ListOptions {
  partner?: string;
  json?: boolean;
}

export function defineProblems(program: Command): void {
  const resolveExample = 'batchdock problems resolve 12 --note "The state confirmed that it was a test file"';
  const problems = program
    .command("problems")
    .description("list what needs a person, or sign a problem off")
    .addHelpText("after", examples("batchdock problems", "batchdock problems 12", resolveExample));
  problems
    .command("list", { isDefault: true })
    .description("list the open problems, the most urgent first, or show one that is open or has ended")
    .argument("[id]")
    .option("--partner <id>", "list only this partner's problems")
    .option("--json", "print JSON")
    .addHelpText("after", examples("batchdock problems --partner mdhs --json"))
    .action((id: string | undefined, options: ListOptions, command: Command) =>
      id === undefined ? list(command, options) : show(command, id, options),
    );
  problems
    .command("resolve")
    .description("sign off problems that need no more work")
    .argument("<id...>")
    .requiredOption("--note <text>", "why, for the other operators and the audit trail")
    .addHelpText("after", examples(resolveExample))
    .action(async (ids: string[], { note }: { note: string }, command: Command) => {
      await runAction(command, "resolve-problem", { ids, note });
    });
}

async function list(command: Command, { partner, json }: ListOptions): Promise<void> {
  const { openProblems, problemJson } = await import("../store/problems.js");
  await readSite(command, async ({ db, config }) => {
    const problems = await openProblems(db, { partner });
    if (partner && problems.length === 0 && !config.partners.has(partner))
      console.error(`Warning: ${printable(partner)} is not a configured partner.`);
    if (json) return printJson(problems.map(problemJson));
    if (problems.length === 0) console.log("No problem is open.");
    for (const [index, problem] of problems.entries()) {
      if (index > 0) console.log();
      await printProblem(problem, config.timeZone);
    }
  });
}

async function show(command: Command, id: string, { json }: ListOptions): Promise<void> {
  const { findProblem, problemJson } = await import("../store/problems.js");
  await readSite(command, async ({ db, config }) => {
    const problem = await findProblem(db, id);
    if (!problem) throw new UserError(`There is no problem with the id "${id}". batchdock problems lists them.`);
    if (json) printJson(problemJson(problem));
    else await printProblem(problem, config.timeZone);
  });
}

async function printProblem(problem: ProblemRow, zone: string): Promise<void> {
  const { labelledTime } = await import("../system/labelled-time.js");
  const { id, kind, summary, since, file_id, cause, next_step, closed_at, closed_by, note } = problem;
  const facts = {
    Since: labelledTime(since, zone),
    File: file_id,
    Cause: cause,
    "Next step": !closed_at && next_step,
    [closed_by ? "Signed off" : "Fixed"]:
      closed_at && `${labelledTime(closed_at, zone)}${closed_by ? `, by ${closed_by}` : ""}\n${note ?? ""}`,
  };
  console.log(`${id}  ${kind}  ${printable(summary)}`);
  printTable(
    Object.entries(facts).flatMap(([label, text]) =>
      text ? text.split("\n").map((line, index) => ["", index === 0 ? label : "", line]) : [],
    ),
  );
}
