import type { Command } from "commander";
import { examples, loadSite, printJson, printTable, wholeNumber } from "./shared.js";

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
      const { describeExpiry, pgpInventory } = await import("../upkeep/pgp-inventory.js");
      const held = await pgpInventory(site.config, site.keys);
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
      console.log("Give partners the new keys/hub.pub.asc. Once all of them use it, take the old key out of pgpKeys.");
    });
}
