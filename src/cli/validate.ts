import type { Command } from "commander";
import { findingJson, formatFinding } from "../records/findings.js";
import { describeCounts } from "./file-views.js";
import { examples, EXIT, printJson } from "./shared.js";

export function defineValidate(program: Command): void {
  program
    .command("validate")
    .description("check a file or an EDITS batch folder by the hub's own rules; needs no site")
    .argument("<path>")
    .option("--as <format>", "the format, where its content does not show it (see: batchdock formats)")
    .option("--strict", "reject what would be accepted with a warning")
    .option("--json", "print JSON")
    .addHelpText(
      "after",
      "\nExits with 0 where all is accepted, 1 where something is rejected, and 2 where it could not run.",
    )
    .addHelpText(
      "after",
      examples("batchdock validate benefits.txt", "batchdock validate response.xml --strict --json"),
    )
    .action(async (path: string, options: { as?: string; strict?: boolean; json?: boolean }) => {
      const { validate } = await import("../offline/validate.js");
      const { format, verdict, counts, findings } = await validate(path, {
        format: options.as,
        strict: options.strict,
      });
      if (options.json) {
        printJson({ format, verdict, counts, findings: findings.map(findingJson) });
      } else {
        for (const finding of findings) console.log(formatFinding(finding, path));
        console.log(`${format ?? "unknown format"}: ${verdict} (${describeCounts(counts)})`);
      }
      process.exitCode = verdict === "accepted" ? EXIT.ok : EXIT.rejected;
    });
}
