import type { Command } from "commander";
import { UserError } from "../system/errors.js";
import { plural } from "../system/text.js";
import { localActor, recordInAudit, readSite } from "./on-site.js";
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
      const keys = await pgpInventory(site.config, site.keys, (problem) => {
        console.error(problem);
        process.exitCode = EXIT.couldNotRun;
      });
      if (options.json) {
        return printJson(
          keys.map(({ partner, file, fingerprint, expires }) => ({
            partner: partner?.id ?? null,
            file,
            fingerprint,
            expires: expires ?? null,
          })),
        );
      }
      const rows = keys.map((one) => [one.partner?.id ?? "(the hub)", one.fingerprint, describeExpiry(one), one.file]);
      printTable([["OWNER", "FINGERPRINT", "EXPIRY", "FILE"], ...rows]);
    });

  const rotate = key.command("rotate").description("add a new key; the old keys still decrypt existing data");
  rotate
    .command("pgp")
    .description("add a new hub PGP key, and publish it as keys/hub.pub.asc; the old keys still decrypt")
    .option("--days <number>", "expire after this many days (default: never)", wholeNumber(1, 36_500))
    .addHelpText("after", examples("batchdock key rotate pgp --days 730"))
    .action(async (options: { days?: number }, command: Command) => {
      const site = await loadSite(command);
      const { rotatePgpKey } = await import("../site/rotate-pgp-key.js");
      console.log(`Added ${await rotatePgpKey(site.paths.root, options.days, localActor())} to pgpKeys.`);
      console.log(
        "Give partners the new keys/hub.pub.asc. Leave the old key in pgpKeys: it is needed to decrypt older files in the vault.",
      );
    });

  rotate
    .command("site")
    .description("add a new sealing key, and re-encrypt the vault and the database with it; the daemon may be running")
    .addHelpText("after", examples("batchdock key rotate site"))
    .action(async (_options: object, command: Command) => {
      const site = await loadSite(command);
      const { addSealingKey, reseal } = await import("../operations/site-key.js");
      const { files, values, errors } = await readSite(command, async ({ db }) => {
        await addSealingKey(site, db);
        await recordInAudit({ db, keyring: site.keyring }, "key-rotation", "Added a sealing key.");
        return reseal(site, db);
      });
      console.log(`Added a sealing key, and re-encrypted ${plural(files, "file")} and ${plural(values, "value")}.`);
      console.log("Back up the site key now. To remove the old keys, stop the daemon and run: batchdock key retire");
      for (const fault of errors) console.error(fault);
      if (errors.length > 0) process.exitCode = EXIT.rejected;
    });

  key
    .command("retire")
    .description("remove all sealing keys except the newest; stop every daemon first")
    .addHelpText("after", examples("batchdock key retire"))
    .action(async (_options: object, command: Command) => {
      const site = await loadSite(command);
      const { tryLock } = await import("../site/lock.js");
      const { retireSealingKeys } = await import("../operations/site-key.js");
      const { requireNodesDown } = await import("../operations/nodes.js");
      await readSite(command, async ({ db }) => {
        // A node that starts after this check uses only the newest key.
        if (site.isShared) await requireNodesDown(db, "work in progress may still use an old key");
        const lock = tryLock(site.paths.lock);
        if (!lock) throw new UserError("Stop the daemon first: work in progress may still use an old key.");
        await retireSealingKeys(site, db).finally(() => lock.release());
        await recordInAudit({ db, keyring: site.keyring }, "key-rotation", "Retired the older sealing keys.");
      });
      console.log(
        "Only the newest sealing key is left. To restore an older backup, you need the site key from when it was made.",
      );
    });
}
