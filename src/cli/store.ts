import type { Command } from "commander";
import { sumOf } from "../system/collections.js";
import { plural } from "../system/text.js";
import { localActor } from "./on-site.js";
import { examples, loadSite } from "./shared.js";

export function defineStore(program: Command): void {
  const example = examples("batchdock store move postgres://batchdock@db.example.org/batchdock");
  program
    .command("store")
    .description("move the site's database from SQLite to PostgreSQL")
    .addHelpText("after", example)
    .command("move")
    .description("copy the store into an empty PostgreSQL database, verify it and switch to it; stop the daemon first")
    .argument("<url>", "postgres://USER@HOST/NAME; a URL with a password is saved in keys/database.url")
    .addHelpText("after", "\nIf it is interrupted, run it again.")
    .addHelpText("after", example)
    .action(async (url: string, _options: object, command: Command) => {
      const { moveStore } = await import("../site/move-store.js");
      const { copied, sqlitePath } = await moveStore(await loadSite(command), url, localActor());
      const rows = sumOf(copied ?? [], (table) => table.rows);
      console.log(
        copied
          ? `Copied and verified ${plural(rows, "row")} in ${plural(copied.length, "table")}.`
          : "That database has this site's data already.",
      );
      console.log("The site now runs on PostgreSQL.");
      if (sqlitePath)
        console.log(`The SQLite file is now ${sqlitePath}. Remove it once you have a dump of the database.`);
    });
}
