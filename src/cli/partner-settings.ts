// The commands that read and change a partner's entry in batchdock.yaml.
import type { Command } from "commander";
import type { Partner } from "../config/schema.js";
import type { PartnerSettings } from "../site/partners/set-partner.js";
import type { Site } from "../site/site.js";
import { UserError } from "../system/errors.js";
import { printable } from "../system/text.js";
import { applyInDaemon, localActor } from "./on-site.js";
import { examples, loadSite, loadSiteToRead, printJson, printTable, repeatable } from "./shared.js";

export interface SettingOptions {
  sshKey?: string[];
  passwordFile?: string;
  pgpKey?: string;
  aesKey?: string;
  allowFrom?: string[];
  email?: string[];
  set?: string[];
  unset?: string[];
}

export function settingsOf({ sshKey, pgpKey, aesKey, ...rest }: SettingOptions): PartnerSettings {
  return { ...rest, sshKeyFiles: sshKey, pgpKeyFile: pgpKey, aesKeyFile: aesKey };
}

/** The options that `partner add` and `partner set` share. */
export function addSettingOptions(command: Command): Command {
  return command
    .option(
      "--ssh-key <file>",
      "a public key to log in with (repeatable); not needed with a password, push or pull",
      repeatable,
    )
    .option("--password-file <file>", "a file that holds a password to log in with; it is copied into the site")
    .option("--pgp-key <file>", "the partner's public PGP key, to encrypt its files to")
    .option("--aes-key <file>", "the AES Crypt key file that is shared with the partner")
    .option(
      "--allow-from <cidr>",
      "an address or range that it may connect from (repeatable; a new partner's default: loopback)",
      repeatable,
    )
    .option("--email <address>", "a contact's email address (repeatable)", repeatable)
    .option("--set <key=value>", "any other setting of the partner (repeatable)", repeatable);
}

export async function printWarnings(site: Site, partner: Partner): Promise<void> {
  const { partnerWarnings } = await import("../operations/partner-warnings.js");
  for (const warning of await partnerWarnings(site, partner)) console.error(`Warning: ${warning}`);
}

export function definePartnerSettings(partners: Command): void {
  defineList(partners);
  defineShow(partners);
  defineSet(partners);
  defineSuspension(partners);
}

function defineList(partners: Command): void {
  partners
    .command("list")
    .description("list the partners")
    .option("--json", "print JSON")
    .addHelpText("after", examples("batchdock partner list --json"))
    .action(async (options: { json?: boolean }, command: Command) => {
      const { config } = await loadSiteToRead(command);
      const { partnerSummary } = await import("../site/partners/describe.js");
      const all = [...config.partners.values()].map(partnerSummary);
      if (options.json) return printJson(all);
      if (all.length === 0) return console.log("There are no partners. Add one with: batchdock partner add");
      printTable([
        ["ID", "EXCHANGE", "ROLE", "STATUS", "ENCRYPTION", "EMAIL"],
        ...all.map((one) => [one.id, one.exchange, one.role, one.status, one.encryption, one.email.join(", ")]),
      ]);
    });
}

function defineShow(partners: Command): void {
  partners
    .command("show")
    .description("show a partner's settings, as batchdock.yaml has them")
    .argument("<id>")
    .option("--json", "print JSON")
    .addHelpText("after", examples("batchdock partner show first-bank"))
    .action(async (id: string, options: { json?: boolean }, command: Command) => {
      const site = await loadSiteToRead(command);
      const { partnerSummary, shownSettings } = await import("../site/partners/describe.js");
      const { stringify } = await import("yaml");
      const [summary, settings] = [partnerSummary(site.partner(id)), shownSettings(site, id)];
      if (options.json) return printJson({ ...summary, settings });
      console.log(`# ${id} (${summary.exchange} ${summary.role}) is ${summary.status}.`);
      const lines = stringify(settings, { schema: "failsafe", lineWidth: 0 }).trimEnd().split("\n");
      for (const line of lines) console.log(printable(line));
    });
}

function defineSet(partners: Command): void {
  const set = partners
    .command("set")
    .description("change a partner in batchdock.yaml; each option replaces the earlier value")
    .argument("<id>");
  addSettingOptions(set)
    .option("--unset <key>", "a setting to remove, so that it has its default (repeatable)", repeatable)
    .addHelpText(
      "after",
      examples(
        "batchdock partner set mdhs --set hold.overTotal=500000 --unset digest",
        "batchdock partner set clinic --allow-from 192.0.2.0/24 --allow-from 198.51.100.7",
      ),
    )
    .action(async (id: string, options: SettingOptions, command: Command) => {
      if (Object.keys(options).length === 0) throw new UserError("Say what to change, such as --set KEY=VALUE.");
      const { paths } = await loadSite(command);
      const { setPartner } = await import("../site/partners/set-partner.js");
      const { site, partner, changed } = await setPartner(paths.root, id, localActor(), settingsOf(options));
      await applyInDaemon(site);
      console.log(changed ? `Changed ${id}.` : `${id} has these settings already.`);
      await printWarnings(site, partner);
    });
}

function defineSuspension(partners: Command): void {
  partners
    .command("suspend")
    .description("end a partner's sessions, and stop all files to and from it; what it is owed is kept")
    .argument("<id>")
    .addHelpText("after", examples("batchdock partner suspend first-bank"))
    .action(async (id: string, _options: object, command: Command) => {
      const { paths } = await loadSite(command);
      const { suspendPartner } = await import("../site/partners/change-partner.js");
      const { site, changed } = await suspendPartner(paths.root, id, localActor());
      await applyInDaemon(site);
      const kept = `Its files wait until: batchdock partner resume ${id}`;
      console.log(changed ? `Suspended ${id}. ${kept}` : `${id} is suspended already. ${kept}`);
      if (!site.config.sftp.enabled)
        console.error("Warning: sftp.enabled is off, so lock its account on the server that fills the mailboxes too.");
    });

  partners
    .command("resume")
    .description("end a partner's suspension, and send what it is owed")
    .argument("<id>")
    .addHelpText("after", examples("batchdock partner resume first-bank"))
    .action(async (id: string, _options: object, command: Command) => {
      const { paths } = await loadSite(command);
      const { resumePartner } = await import("../site/partners/change-partner.js");
      const { site, changed } = await resumePartner(paths.root, id, localActor());
      await applyInDaemon(site);
      const next = "A running daemon moves its waiting files now. Without one, run: batchdock run sweep";
      console.log(changed ? `Resumed ${id}. ${next}` : `${id} is not suspended.`);
    });
}
