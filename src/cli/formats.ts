import type { Command } from "commander";
import { examples, printJson, printTable } from "./shared.js";

export function defineFormats(program: Command): void {
  program
    .command("formats")
    .description("list the file formats that batchdock knows")
    .option("--json", "print JSON")
    .addHelpText("after", examples("batchdock formats --json"))
    .action(async (options: { json?: boolean }) => {
      const { exchanges } = await import("../exchanges/index.js");
      const formats = exchanges.flatMap((exchange) =>
        exchange.formats.map(({ name, title }) => ({ name, exchange: exchange.name, title })),
      );
      if (options.json) printJson(formats);
      else printTable(formats.map(({ name, title }) => [name, title]));
    });
}
