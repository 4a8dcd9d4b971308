// Carries a partner from a test site to the real one.
import type { Command } from "commander";
import { aboutFile, messageOf } from "../system/errors.js";
import { printable } from "../system/text.js";
import { applyInDaemon, localActor } from "./on-site.js";
import { settleOwner } from "./partner-remove.js";
import { addSettingOptions, printWarnings, settingsOf, type SettingOptions } from "./partner-settings.js";
import { examples, loadSite, repeatable } from "./shared.js";

interface ImportOptions extends SettingOptions {
  id?: string;
  withServers?: boolean;
  yes?: boolean;
}

export function definePartnerTransfer(partners: Command): void {
  partners
    .command("export")
    .description(
      "write a partner's settings and public keys, for partner import on another site; no secret is included",
    )
    .argument("<id>")
    .option("-o, --output <file>", "the file to write (default: standard output)")
    .addHelpText("after", examples("batchdock partner export first-bank -o first-bank.json"))
    .action(async (id: string, { output }: { output?: string }, command: Command) => {
      const { exportPartner } = await import("../site/onboarding/partner-export.js");
      const { writeWhole } = await import("../system/durable.js");
      const site = await loadSite(command);
      const exported = await exportPartner(site, site.partner(id));
      const text = `${JSON.stringify(exported, null, 2)}\n`;
      if (output) await aboutFile(output, () => writeWhole(output, [Buffer.from(text)]));
      else process.stdout.write(text);
      if (exported.leftOut.length > 0) console.error(`Not in the export: ${exported.leftOut.join(", ")}.`);
    });

  const importing = partners
    .command("import")
    .description(
      "show the partner that an export would add here, and with --yes add it; each option replaces the export's value",
    )
    .argument("<file>", "from partner export")
    .option("--yes", "add the partner")
    .option("--id <id>", "its id on this site (default: the same)")
    .option("--with-servers", "keep push and pull, whose hosts may be test servers");
  addSettingOptions(importing)
    .option("--unset <key>", "a setting of the export to leave out (repeatable)", repeatable)
    .addHelpText(
      "after",
      examples("batchdock partner import first-bank.json --allow-from 192.0.2.0/24 --aes-key bank.key --yes"),
    )
    .action(async (file: string, { yes, id, withServers, ...options }: ImportOptions, command: Command) => {
      const { planImport, readExport } = await import("../site/onboarding/partner-import.js");
      const { addPartner, planAddition } = await import("../site/partners/add-partner.js");
      const { shownSettings } = await import("../site/partners/describe.js");
      const { stringify } = await import("yaml");
      const before = await loadSite(command);
      const choices = { ...settingsOf(options), id, withServers };
      const { request, notes } = planImport(await readExport(file), choices, before.config.sftp.enabled);
      const { after, files } = await planAddition(before, request, localActor());
      const entry = stringify([shownSettings(after, request.id)], { schema: "failsafe", lineWidth: 0 });
      for (const line of entry.split("\n")) console.log(printable(line));
      for (const path of files.keys()) console.log(`New file: ${path}`);
      for (const note of notes) console.log(printable(`Note: ${note}`));
      if (!yes) return console.log("Nothing was changed. To add this partner, run the command again with --yes.");

      const partner = await addPartner(before.paths.root, request, localActor());
      const site = await loadSite(command);
      await applyInDaemon(site).catch((error: unknown) => console.error(`Warning: ${messageOf(error)}`));
      await settleOwner(command, partner.id);
      console.log(
        `Added ${partner.id}. This site has other host keys, so send it the output of: batchdock partner profile ${partner.id}`,
      );
      await printWarnings(site, partner);
    });
}
