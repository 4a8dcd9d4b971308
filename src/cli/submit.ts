import type { Command } from "commander";
import { printable } from "../system/text.js";
import { settleOwner } from "./partner-remove.js";
import { examples, loadSite } from "./shared.js";

export function defineSubmit(program: Command): void {
  program
    .command("submit")
    .description("put files in a partner's mailbox, as an upload would")
    .argument("<partner>")
    .argument("<folder>", "the folder that the partner sends to, or one below it")
    .argument("<file...>", "files or whole folders; a trigger file is always submitted last")
    .addHelpText(
      "after",
      examples(
        "batchdock submit ssa submissions requests.csv",
        "batchdock submit clinic Input_To_HRA 030220260001 030220260001.EOB",
      ),
    )
    .action(async (partner: string, folder: string, files: string[], _options: object, command: Command) => {
      const site = await loadSite(command);
      const { submitFiles } = await import("../pipeline/intake/upload/submit.js");
      await settleOwner(command, partner);
      for (const path of await submitFiles(site, partner, folder, files)) console.log(printable(`${partner}: ${path}`));
      if (site.partner(partner).suspended)
        console.error(`Warning: ${partner} is suspended, so nothing is taken from its mailbox until it is resumed.`);
    });
}
