import type { Command } from "commander";
import { reportChecks } from "./check-views.js";
import { examples, namedSite } from "./shared.js";

export function defineDoctor(program: Command): void {
  program
    .command("doctor")
    .description("check the configuration, keys, permissions, disk, database and mail, and look for stuck work")
    .option("--json", "print JSON")
    .addHelpText(
      "after",
      "\nRun it as the daemon's user. Exit status: 1 if it finds a problem, and 0 if it finds only warnings or nothing.",
    )
    .addHelpText("after", examples("batchdock doctor"))
    .action(async (options: { json?: boolean }, command: Command) => {
      const { examine } = await import("../operations/doctor.js");
      reportChecks(await examine(namedSite(command) ?? "."), options.json);
    });
}
