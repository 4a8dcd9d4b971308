import type { Command } from "commander";
import { dollars } from "../records/money.js";
import type { ReversalJson } from "../store/reversals.js";
import { randomId } from "../system/durable.js";
import { printable } from "../system/text.js";
import { localActor, readSite, workOnSite } from "./on-site.js";
import { examples, printJson, printTable } from "./shared.js";

interface ReverseOptions {
  dryRun?: boolean;
  reason?: string;
  json?: boolean;
}

export function defineReverse(program: Command): void {
  program
    .command("reverse")
    .description("cancel what is still pending of an applied benefit file, and list the rest for the state")
    .argument("<id>")
    .option("--dry-run", "show what it would do, and change nothing")
    .option("--reason <text>", "why, for the audit trail")
    .option("--json", "print JSON")
    .addHelpText(
      "after",
      examples(
        "batchdock reverse 3f9c2a71d04e8b65 --dry-run",
        'batchdock reverse 3f9c2a71d04e8b65 --reason "The March job ran twice"',
      ),
    )
    .action((id: string, options: ReverseOptions, command: Command) =>
      (options.dryRun ? preview : reverse)(command, id, options),
    );
}

async function preview(command: Command, id: string, { json }: ReverseOptions): Promise<void> {
  const { reversal } = await workOnSite(command, { previewReversal: id });
  if (!reversal) throw new Error("The hub gave no preview.");
  if (json) return printJson(reversal);
  console.log(
    reversal.reversedAt
      ? printable(
          `${id} was already reversed by ${reversal.reversedBy ?? ""} at ${reversal.reversedAt}, with this effect:`,
        )
      : `This is a dry run, and nothing was changed. Reversing ${id} now would have this effect:`,
  );
  printEffect(reversal);
}

async function reverse(command: Command, id: string, { reason, json }: ReverseOptions): Promise<void> {
  const action = { id: randomId(), name: "reverse", input: { id, reason }, actor: localActor() };
  const { message = "", files, faults } = await workOnSite(command, action);
  for (const fault of faults) console.error(fault);
  const { findFile } = await import("../store/files.js");
  const { findReversal } = await import("../store/reversals.js");
  const reversal = await readSite(command, async ({ db }) => {
    const file = await findFile(db, id);
    return file && findReversal(db, file);
  });
  if (json) return printJson({ message, ...reversal });
  console.log(printable(message));
  const lists = files.filter(({ cause }) => cause === id);
  if (!reversal || lists.length === 0) return;
  printEffect(reversal);
  console.log();
  (await import("./file-views.js")).printFiles(lists);
}

function printEffect({ figures, notes }: ReversalJson): void {
  const width = Math.max(...figures.map(({ cents }) => dollars(cents).length));
  console.log();
  printTable(
    figures.map(({ label, count, cents, depth }) => [
      "  ".repeat(depth) + label,
      count.toLocaleString("en-US").padStart(9),
      dollars(cents).padStart(width),
    ]),
  );
  for (const note of notes) console.log(`\n${note}`);
}
