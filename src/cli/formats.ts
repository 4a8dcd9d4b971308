import type { Command } from "commander";
import { examples, namedSite, printJson, printTable } from "./shared.js";

export function defineFormats(program: Command): void {
  program
    .command("formats")
    .description("list the file formats that batchdock knows, including the site's custom layouts")
    .option("--json", "print JSON")
    .addHelpText("after", examples("batchdock formats --json"))
    .action(async (options: { json?: boolean }) => {
      const { exchanges } = await import("../exchanges/index.js");
      const { siteLayouts } = await import("../records/layout/layout-files.js");
      const custom = (await siteLayouts(namedSite(program) ?? ".")).map(({ name, title }) => ({
        name,
        exchange: "feed",
        title,
      }));
      const builtIn = exchanges.flatMap((exchange) =>
        exchange.formats.map(({ name, title }) => ({ name, exchange: exchange.name, title })),
      );
      const formats = [...builtIn.filter(({ name }) => !custom.some((layout) => layout.name === name)), ...custom];
      if (options.json) printJson(formats);
      else printTable(formats.map(({ name, title }) => [name, title]));
    });
}
