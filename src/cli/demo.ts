import type { Command } from "commander";
import { examples, namedSite, untilStopped } from "./shared.js";

export function defineDemo(program: Command): void {
  program
    .command("demo")
    .description("start a sample site, and simulate its partners over SFTP")
    .option("--once", "stop when the partners have finished")
    .addHelpText(
      "after",
      "\nThe site is made in a temporary folder and removed at the end. With --site it is made there, and kept.",
    )
    .addHelpText("after", examples("batchdock demo", "batchdock demo --once --site sample-site"))
    .action(async (options: { once?: boolean }, command: Command) => {
      const stopped = untilStopped();
      const { runDemo } = await import("../tools/demo/demo.js");
      await runDemo({ site: namedSite(command), until: options.once ? undefined : stopped });
    });
}
