import type { Command } from "commander";
import type { CaseView } from "../exchanges/ebt/case-view.js";
import { UserError } from "../system/errors.js";
import { oneOf } from "../system/text.js";
import { examples, loadSiteToRead, printJson, printTable } from "./shared.js";

interface CaseOptions {
  client?: string;
  reveal?: boolean;
  json?: boolean;
}

export function defineEbt(program: Command): void {
  const example = examples("batchdock ebt case 100000001");
  program
    .command("ebt")
    .description("look up EBT cases")
    .addHelpText("after", example)
    .command("case")
    .description("show a case's cardholders, cards, benefits and history")
    .argument("<number>")
    .option("--client <number>", "the state's client number, if several states have that case number")
    .option("--reveal", "show full SSNs and card numbers")
    .option("--json", "print JSON")
    .addHelpText("after", example)
    .action(async (number: string, options: CaseOptions, command: Command) => {
      const site = await loadSiteToRead(command);
      const { clientsWithCase, viewCase } = await import("../exchanges/ebt/case-view.js");
      const { statesOf } = await import("../exchanges/ebt/settings.js");
      const { Clock } = await import("../system/clock.js");
      const { readSiteStore } = await import("../site/open-store.js");
      const view = await readSiteStore(site, async (db) => {
        const reader = { db, keyring: site.keyring, now: (site.rehearsalClock() ?? new Clock()).now() };
        const clients = await clientsWithCase(
          reader,
          options.client ? [options.client] : [...statesOf(site.config).keys()],
          number,
        );
        if (clients.length > 1)
          throw new UserError(`Several states have a case ${number}. Name one with --client ${oneOf(clients)}.`);
        if (!clients[0]) throw new UserError(`There is no EBT case ${number}.`);
        return viewCase(reader, clients[0], number, options.reveal ?? false);
      });
      if (options.json) printJson(view);
      else printCase(view);
    });
}

/** By list and column, where the name says too little. `null` leaves out a time that another column has. */
const HEADINGS: Record<string, string | null | undefined> = {
  "history.time": "TIME (CENTRAL)",
  "history.at": null,
  "history.balance": "BENEFIT BALANCE",
  "holds.expires": "EXPIRES (CENTRAL)",
  "holds.expiresAt": null,
};

function printCase({ summary, ...lists }: CaseView): void {
  const words = (name: string): string => name.replace(/[A-Z]/g, " $&").toUpperCase();
  printTable(Object.entries(summary).flatMap(([name, value]) => (value ? [[words(name), value]] : [])));
  for (const [name, rows] of Object.entries(lists)) {
    if (!rows[0]) continue;
    console.log(`\n${name.charAt(0).toUpperCase()}${name.slice(1)}`);
    const columns = Object.keys(rows[0]).filter((column) => HEADINGS[`${name}.${column}`] !== null);
    const headings = columns.map((column) => HEADINGS[`${name}.${column}`] ?? words(column));
    printTable([headings, ...rows.map((row) => columns.map((column) => row[column] ?? ""))]);
  }
}
