import { readFile } from "node:fs/promises";
import type { Command } from "commander";
import { randomId } from "../system/durable.js";
import { plural } from "../system/text.js";
import { runAction, localActor, recordInAudit, readSite, workOnSite } from "./on-site.js";
import { examples, EXIT, loadSite, namedSite, printJson, printTable, wholeNumber } from "./shared.js";

const advanceCount = wholeNumber(1, 100_000_000);

export function defineBackup(program: Command): void {
  program
    .command("backup")
    .description("make a consistent copy of the site in a new folder; the daemon may be running")
    .argument("<folder>")
    .option(
      "--without-keys",
      "leave out keys/, so that the backup's database and vault cannot be read without a separate copy of the keys",
    )
    .addHelpText("after", examples("batchdock backup /backups/batchdock-2026-03-02"))
    .action(async (folder: string, options: { withoutKeys?: boolean }, command: Command) => {
      const { backUp } = await import("../operations/backup.js");
      const snapshot = async (): Promise<string> => (await workOnSite(command, "snapshot")).message ?? "";
      const { files, warnings, gaps } = await backUp(await loadSite(command), folder, !options.withoutKeys, snapshot);
      await readSite(command, (reader) =>
        recordInAudit(reader, "backup", `Backed up to ${folder}, ${options.withoutKeys ? "without" : "with"} keys.`),
      ).catch(async (error: unknown) => {
        if (!(await import("../store/sqlite-connection.js")).isLocked(error)) throw error;
        warnings.push("The database stayed locked (database.lockSeconds), so this backup is not in the audit trail.");
      });
      for (const warning of [...gaps, ...warnings]) console.error(`Warning: ${warning}`);
      if (gaps.length > 0) process.exitCode = EXIT.rejected;
      console.log(
        `Backed up ${plural(files, "file")} to ${folder}. It contains the mailboxes' files${options.withoutKeys ? "" : " and the keys"}, so protect it as you protect the site.`,
      );
    });

  program
    .command("restore")
    .description("restore a backup into the empty folder given by --site")
    .argument("<backup>")
    .option("--keys <folder>", "the site's keys, for a backup that was made without them")
    .option(
      "--advance-sequences <count>",
      "skip this many numbers in every sequence, to cover the files sent since the backup",
      advanceCount,
    )
    .addHelpText(
      "after",
      examples("batchdock restore /backups/batchdock-2026-03-02 --site hub --advance-sequences 1000"),
    )
    .action(async (backup: string, options: { keys?: string; advanceSequences?: number }, command: Command) => {
      const root = namedSite(command) ?? ".";
      const { restore } = await import("../operations/restore.js");
      let sequences: Sequence[] = [];
      let aboutPulls: string | undefined;
      const madeAt = await restore(backup, root, options.keys, async (configPath) => {
        ({ sequences, aboutPulls } = await prepareRestored(root, configPath, backup, options.advanceSequences));
      });
      console.log(`Restored the site as of ${madeAt}.`);
      if (sequences.length > 0) printSequences(sequences);
      console.error(
        options.advanceSequences
          ? `Every sequence was advanced by ${options.advanceSequences}.`
          : "Warning: files that the hub sent after that time used later sequence numbers, which this site would use again. Before you start it, run: batchdock sequences advance COUNT",
      );
      console.error(
        "Warning: partners must resend the files that they sent after that time, and may receive some outputs and mail twice.",
      );
      if (aboutPulls) console.error(`Warning: ${aboutPulls}`);
    });

  const sequences = program
    .command("sequences")
    .description("list or advance the sequence numbers used in files for partners");
  sequences
    .command("list", { isDefault: true })
    .description("list each sequence that has been used, with its next number")
    .option("--json", "print JSON")
    .addHelpText("after", examples("batchdock sequences list"))
    .action(async (options: { json?: boolean }, command: Command) => {
      const { listSequences } = await import("../pipeline/processing/sequences.js");
      (options.json ? printJson : printSequences)(await readSite(command, ({ db }) => listSequences(db)));
    });
  sequences
    .command("advance")
    .description("skip numbers, in one sequence or in all; it cannot be undone")
    .argument("<count>", "how many to skip", advanceCount)
    .argument("[name]", "one sequence (default: all, including unused ones)")
    .addHelpText("after", examples("batchdock sequences advance 3 ebt-sequence/mdhs/MSRETB"))
    .action(async (count: number, name: string | undefined, _options: object, command: Command) => {
      await runAction(command, "advance-sequences", { count, name });
    });
}

interface Sequence {
  name: string;
  next: number;
}

function printSequences(sequences: Sequence[]): void {
  printTable([["SEQUENCE", "NEXT"], ...sequences.map(({ name, next }) => [name, String(next)])]);
}

/** Opens the store, which checks the keys and runs any migration. Nothing is delivered until the daemon starts. */
async function prepareRestored(
  root: string,
  configPath: string,
  backup: string,
  advance = 0,
): Promise<{ sequences: Sequence[]; aboutPulls: string | undefined }> {
  const { rehearsalWarning } = await import("../config/pull.js");
  const { decodeText } = await import("../records/encodings.js");
  const { Clock } = await import("../system/clock.js");
  const { openSiteStore } = await import("../site/open-store.js");
  const { SitePaths } = await import("../config/paths.js");
  const { Site } = await import("../site/site.js");
  const { addAuditEntry } = await import("../store/audit.js");
  const { reserveNumbers, SEQUENCE_ADVANCE } = await import("../store/counters.js");
  const { listSequences } = await import("../pipeline/processing/sequences.js");
  const { requireSqlite } = await import("../pipeline/snapshot.js");
  const site = new Site(new SitePaths(root), decodeText(await readFile(configPath)));
  requireSqlite(site);
  await site.checkKeys();
  const db = await openSiteStore(site, site.rehearsalClock() ?? new Clock());
  try {
    await db.transaction().execute(async (transaction) => {
      if (advance > 0) await reserveNumbers(transaction, SEQUENCE_ADVANCE, advance);
      const detail = `Restored from ${backup}, advancing every sequence by ${advance}.`;
      await addAuditEntry(transaction, site.keyring, {
        id: randomId(),
        actor: localActor(),
        action: "restore",
        detail,
      });
    });
    return { sequences: await listSequences(db), aboutPulls: rehearsalWarning(site.config.partners.values()) };
  } finally {
    await db.destroy();
  }
}
