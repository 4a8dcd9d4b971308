import { Option, type Command } from "commander";
import { FILE_STATUSES } from "../store/file-statuses.js";
import type { FilesOptions } from "./list-files.js";
import { readSite } from "./on-site.js";
import { examples } from "./shared.js";

const STATUS_CHOICES = [...FILE_STATUSES, "partial", "nothing-accepted"] as const;

export function defineFiles(program: Command): void {
  program
    .command("files")
    .description("list the files received and sent, or show one with its findings")
    .argument("[id]")
    .option("--partner <id>", "list only this partner's files")
    .addOption(
      new Option("--status <status>", "list only the files with this status or verdict").choices(STATUS_CHOICES),
    )
    .option(
      "--since <when>",
      "list only the files from this date or time on, in the site's time zone unless it names one",
    )
    .option("--json", "print JSON")
    .addHelpText(
      "after",
      examples(
        "batchdock files --partner mdhs --status rejected --since 2026-03-01",
        "batchdock files 3f9c2a71d04e8b65 --json",
      ),
    )
    .action(async (id: string | undefined, options: FilesOptions, command: Command) => {
      const { listFiles, showFile } = await import("./list-files.js");
      await readSite(command, (reader) => (id ? showFile(reader, id, options) : listFiles(reader, options)));
    });
}
