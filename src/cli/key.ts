import type { Command } from "commander";
import { UserError } from "../system/errors.js";
import { plural } from "../system/text.js";
import { recordInAudit, readSite } from "./on-site.js";
import { examples, EXIT, loadSite, printJson, printTable, wholeNumber } from "./shared.js";

export function defineKey(program: Command): void {
  const key = program
    .command("key")
    .description("list and rotate the site's keys")
    .addHelpText("after", examples("batchdock key list", "batchdock key rotate pgp --days 730"));

  key
    .command("list")
    .description("list the hub's and the partners' PGP keys, with their expiry")
    .option("--json", "print JSON")
    .addHelpText("after", examples("batchdock key list"))
    .action(async (options: { json?: boolean }, command: Command) => {
      const site = await loadSite(command);
      const { describeExpiry, pgpInventory } = await import("../site/pgp-inventory.js");
      const held = await pgpInventory(site.config, site.keys, (fault) => {
        console.error(fault);
        process.exitCode = EXIT.couldNotRun;
      });
      if (options.json) {
        return printJson(
          held.map(({ partner, file, fingerprint, expires }) => ({
            partner: partner?.id ?? null,
            file,
            fingerprint,
            expires: expires ?? null,
          })),
        );
      }
      const rows = held.map((one) => [one.partner?.id ?? "(the hub)", one.fingerprint, describeExpiry(one), one.file]);
      printTable([["OWNER", "FINGERPRINT", "EXPIRY", "FILE"], ...rows]);
    });

  const rotate = key.command("rotate").description("bring in a new key; the old ones go on opening what they sealed");
  rotate
    .command("pgp")
    .description("add a new hub PGP key, and make it keys/hub.pub.asc; the old ones still decrypt")
    .option("--days <number>", "let it expire after this many days (default: never)", wholeNumber(1, 36_500))
    .addHelpText("after", examples("batchdock key rotate pgp --days 730"))
    .action(async (options: { days?: number }, command: Command) => {
      const site = await loadSite(command);
      const { rotatePgpKey } = await import("../site/rotate-pgp-key.js");
      console.log(`Added ${await rotatePgpKey(site.paths.root, options.days)} to pgpKeys.`);
      console.log(
        "Give partners the new keys/hub.pub.asc. Leave the old key in pgpKeys: the vault holds files that only it opens.",
      );
    });

  rotate
    .command("site")
    .description("add a new sealing key, and seal the vault and the database anew with it; the daemon may stay up")
    .addHelpText("after", examples("batchdock key rotate site"))
    .action(async (_options: object, command: Command) => {
      const site = await loadSite(command);
      const { addSealingKey, reseal } = await import("../operations/site-key.js");
      const { files, values, faults } = await readSite(command, async ({ db }) => {
        await addSealingKey(site, db);
        await recordInAudit(db, "key-rotation", "Added a sealing key.");
        return reseal(site, db);
      });
      console.log(`Added a sealing key, and sealed ${plural(files, "file")} and ${plural(values, "value")} anew.`);
      console.log("Back up the site key now. To drop the old keys, stop the daemon and run: batchdock key retire");
      for (const fault of faults) console.error(fault);
      if (faults.length > 0) process.exitCode = EXIT.rejected;
    });

  key
    .command("retire")
    .description("drop all sealing keys but the newest; every daemon must be stopped")
    .addHelpText("after", examples("batchdock key retire"))
    .action(async (_options: object, command: Command) => {
      const site = await loadSite(command);
      const { tryLock } = await import("../site/lock.js");
      const { retireSealingKeys } = await import("../operations/site-key.js");
      const { requireNodesDown } = await import("../operations/nodes.js");
      await readSite(command, async ({ db }) => {
        // A node that starts after this look seals with the newest key alone.
        if (site.isShared) await requireNodesDown(db, "work in hand may still use an old key");
        const lock = tryLock(site.paths.lock);
        if (!lock) throw new UserError("Stop the daemon first: work that it has in hand may still use an old key.");
        await retireSealingKeys(site, db).finally(() => lock.release());
        await recordInAudit(db, "key-rotation", "Retired the older sealing keys.");
      });
      console.log("Only the newest sealing key is left. Older backups need the site key of their time.");
    });
}
