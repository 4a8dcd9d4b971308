import type { Command } from "commander";
import type { ValidateRequest } from "../tools/offline/validate.js";
import { findingJson, formatFinding } from "../records/findings.js";
import {
  describeCounts,
  addDecryptionOptions,
  assignment,
  examples,
  EXIT,
  namedSite,
  printJson,
  repeatable,
} from "./shared.js";

export function defineValidate(program: Command): void {
  const command = program
    .command("validate")
    .description("check a file or an EDITS batch folder against the hub's rules; needs no site")
    .argument("<path>")
    .option("--as <format>", "the file's format, if it cannot be detected (see: batchdock formats)")
    .option("--strict", "reject what would be accepted with a warning")
    .option("--requests <file>", "for an e4641 response: a request file that it answers (repeatable)", repeatable)
    .option("--set <name=value>", "set a parameter of a layout's rules (repeatable)", assignment)
    .option("--json", "print JSON");
  addDecryptionOptions(command)
    .addHelpText(
      "after",
      "\nExit status: 0 if everything was accepted, 1 if anything was rejected, and 2 if the command could not run.",
    )
    .addHelpText(
      "after",
      examples(
        "batchdock validate benefits.txt",
        "batchdock validate response.xml --requests requests.xml --strict --json",
      ),
    )
    .action(
      async (
        path: string,
        options: ValidateRequest & { as?: string; set?: Record<string, string>; json?: boolean },
      ) => {
        const { validate } = await import("../tools/offline/validate.js");
        const { format, verdict, counts, findings, advice } = await validate(path, {
          ...options,
          format: options.as,
          site: namedSite(command),
          parameters: options.set,
        });
        if (options.json) {
          printJson({ format, verdict, counts, findings: findings.map(findingJson), advice: advice?.map(findingJson) });
        } else {
          for (const finding of [...findings, ...(advice ?? [])]) console.log(formatFinding(finding, path));
          console.log(`${format ?? "unknown format"}: ${verdict} (${describeCounts(counts)})`);
        }
        process.exitCode = verdict === "accepted" ? EXIT.ok : EXIT.rejected;
      },
    );
}
