import type { Command } from "commander";
import type { Explanation } from "../exchanges/feeds/explain-route.js";
import { printable } from "../system/text.js";
import { examples, EXIT, loadSite, printJson } from "./shared.js";

export function defineRoute(program: Command): void {
  program
    .command("route")
    .description("show which route of a feed sender a file of this name would take, and where it would go")
    .argument("<partner>")
    .argument("<names...>")
    .option("--json", "print JSON")
    .addHelpText("after", "\nExit status: 1 if a name would be rejected.")
    .addHelpText("after", examples("batchdock route acme claim-17.pdf.pgp wages_march.txt"))
    .action(async (id: string, names: string[], options: { json?: boolean }, command: Command) => {
      const site = await loadSite(command);
      const { explainRoute } = await import("../exchanges/feeds/explain-route.js");
      const { Clock } = await import("../system/clock.js");
      const now = (site.rehearsalClock() ?? new Clock()).now();
      const setting = { config: site.config, siteFolder: site.paths.root, now };
      const explained = await Promise.all(names.map((name) => explainRoute(site.partner(id), name, setting)));
      if (options.json) printJson(explained);
      else for (const one of explained) console.log([one.name, ...linesOf(one)].map(printable).join("\n  "));
      if (explained.some(({ rejected }) => rejected)) process.exitCode = EXIT.rejected;
    });
}

function linesOf({ route, match, layout, steps, unpacked, receivers, deliveries, rejected }: Explanation): string[] {
  if (rejected) return [`Rejected. ${rejected}`];
  if (route === null) return ["Unpacked. Each file in it takes the route of its own name."];
  const work = layout ? [`checked as ${layout}`, ...steps].join(", then ") : "unchanged";
  const others = receivers.filter((id) => !deliveries.some(({ partner }) => partner === id));
  return [
    `${match.length > 0 ? `Route ${route} (${match.join(", ")})` : "The sender's own settings"}: ${unpacked ? "unpacked, then " : ""}${work}`,
    ...deliveries.map(({ partner, path }) => `To ${partner}: ${path}`),
    ...others.map((id) => `To ${id}`),
    ...(receivers.length === 0 ? ["It has no receiver."] : []),
  ];
}
