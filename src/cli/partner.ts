import type { Command } from "commander";
import { messageOf } from "../system/errors.js";
import { reportChecks } from "./check-views.js";
import { applyInDaemon, localActor } from "./on-site.js";
import {
  addSettingOptions,
  definePartnerSettings,
  printWarnings,
  settingsOf,
  type SettingOptions,
} from "./partner-settings.js";
import { definePartnerRemoval, settleOwner } from "./partner-remove.js";
import { definePartnerOnboarding } from "./partner-onboarding.js";
import { definePartnerTransfer } from "./partner-transfer.js";
import { definePartnerKey } from "./partner-key.js";
import { examples, loadSite } from "./shared.js";

interface AddOptions extends SettingOptions {
  exchange: string;
  role?: string;
}

export function definePartner(program: Command): void {
  const example = examples(
    "batchdock partner add first-bank --exchange e4641 --ssh-key bank.pub --pgp-key bank.asc --email ops@bank.example",
    "batchdock partner add clinic --exchange edits --ssh-key clinic.pub --set submitterId=1111 --allow-from 192.0.2.0/24",
    "batchdock partner add mdhs --exchange ebt --ssh-key mdhs.pub --email ops@state.example --set digest.at=07:00",
    "batchdock partner add payroll --exchange feed --ssh-key payroll.pub --set layout=wages --set deliverTo=tax-office",
    "batchdock partner add acme --exchange ebt --password-file acme.txt --set loginName=ACME_PROD --set folderNames.inbound=/upload",
  );
  const partners = program
    .command("partner")
    .description("manage the partners of a site")
    .addHelpText("after", example);
  const add = partners
    .command("add")
    .description("add a partner to batchdock.yaml; a running daemon picks it up")
    .argument("<id>", "the partner's name, which is its SFTP user name unless loginName is set")
    .requiredOption("--exchange <name>", "e4641, edits, ebt or feed")
    .option(
      "--role <role>",
      "e4641: institution or agency; edits: submitter or agency; ebt: state or processor; feed: sender or receiver (default: the first)",
    );
  addSettingOptions(add)
    .addHelpText("after", example)
    .action(async (id: string, options: AddOptions, command: Command) => {
      const { paths } = await loadSite(command);
      const { remoteServersOf } = await import("../config/remote-server.js");
      const { addPartner } = await import("../site/partners/add-partner.js");
      const { roleOf } = await import("../exchanges/index.js");
      const { FolderTree } = await import("../site/folder-tree.js");
      const { exchange, role: roleName } = options;
      const request = { ...settingsOf(options), id, exchange, role: roleName };
      const partner = await addPartner(paths.root, request, localActor());
      const site = await loadSite(command);
      // It has been added, and a script that tried again would fail on that.
      await applyInDaemon(site).catch((error: unknown) => console.error(`Warning: ${messageOf(error)}`));
      await settleOwner(command, id);
      const role = roleOf(partner);
      const tree = new FolderTree(partner);
      console.log(
        `Added ${id} (${partner.exchange} ${role.name}), with the folders ${role.folders.map((folder) => tree.describe(folder)).join(", ")}.`,
      );
      await printWarnings(site, partner);
      const uses = remoteServersOf(partner).map(([use]) => use);
      if (uses.length > 0) console.log(`Check the ${uses.join(" and the ")} with: batchdock partner test ${id}`);
    });

  definePartnerSettings(partners);
  definePartnerOnboarding(partners);
  definePartnerTransfer(partners);

  definePartnerKey(partners);

  partners
    .command("test")
    .description("check a partner's keys and mailbox, and its server if push or pull is set")
    .argument("<id>")
    .option("--json", "print JSON")
    .addHelpText("after", "\nExit status: 1 if it finds a problem.")
    .addHelpText("after", examples("batchdock partner test first-bank"))
    .action(async (id: string, options: { json?: boolean }, command: Command) => {
      const site = await loadSite(command);
      const { checkPartner } = await import("../operations/partner-checks.js");
      const { checkServers } = await import("../operations/server-checks.js");
      const partner = site.partner(id);
      await site.makeMailboxes().catch(() => undefined);
      reportChecks([...(await checkPartner(site, partner)), ...(await checkServers(site, partner))], options.json);
    });
  definePartnerRemoval(partners);
}
