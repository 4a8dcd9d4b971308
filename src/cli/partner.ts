import type { Command } from "commander";
import { reportChecks } from "./check-views.js";
import { applyInDaemon, localActor } from "./on-site.js";
import { examples, loadSite, repeatable } from "./shared.js";

interface AddOptions {
  exchange: string;
  role?: string;
  sshKey?: string[];
  passwordFile?: string;
  pgpKey?: string;
  aesKey?: string;
  allowFrom?: string[];
  email?: string[];
  set?: string[];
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
  partners
    .command("add")
    .description("add a partner to batchdock.yaml; a running daemon picks it up")
    .argument("<id>", "the partner's name, which is its SFTP user name unless loginName is set")
    .requiredOption("--exchange <name>", "e4641, edits, ebt or feed")
    .option(
      "--role <role>",
      "e4641: institution or agency; edits: submitter or agency; ebt: state or processor; feed: sender or receiver (default: the first)",
    )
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
      "an address or range that it may connect from (repeatable; default: loopback)",
      repeatable,
    )
    .option("--email <address>", "a contact's email address (repeatable)", repeatable)
    .option("--set <key=value>", "any other setting of the partner (repeatable)", repeatable)
    .addHelpText("after", example)
    .action(async (id: string, options: AddOptions, command: Command) => {
      const site = await loadSite(command);
      const { remoteServersOf } = await import("../config/remote-server.js");
      const { addPartner } = await import("../site/partners/add-partner.js");
      const { getsPersonalData, roleOf } = await import("../exchanges/index.js");
      const { FolderTree } = await import("../site/folder-tree.js");
      const { checkLogin, unfetchableOutputs } = await import("../operations/login-checks.js");
      const { sshKey = [], pgpKey, aesKey, ...rest } = options;
      const partner = await addPartner(
        site.paths.root,
        {
          id,
          ...rest,
          sshKeyFiles: sshKey,
          pgpKeyFile: pgpKey,
          aesKeyFile: aesKey,
        },
        localActor(),
      );
      await applyInDaemon(site);
      const role = roleOf(partner);
      const tree = new FolderTree(partner);
      console.log(
        `Added ${id} (${partner.exchange} ${role.name}), with the folders ${role.folders.map((folder) => tree.describe(folder)).join(", ")}.`,
      );
      const login = partner.password && checkLogin(site, partner);
      if (typeof login === "object" && "warning" in login) console.error(`Warning: ${login.warning}`);
      const unfetchable = unfetchableOutputs(site.config, partner);
      if (unfetchable) console.error(`Warning: ${unfetchable}`);
      const caution = role.caution?.(partner, site.config);
      if (caution) console.error(`Warning: ${caution}`);
      for (const warning of role.warnings?.(partner) ?? []) console.error(`Warning: ${warning}`);
      if (getsPersonalData(partner, site.config) && !partner.pgpKey && !partner.aesKey) {
        console.error(`Warning: ${id} has no PGP or AES key, so personal data will wait unencrypted in its mailbox.`);
      }
      if (partner.aesKey) {
        const { keyFileWarning } = await import("../crypto/aes-crypt-keys.js");
        const keyWarning = keyFileWarning(site.keys.bytesOf(partner.aesKey));
        if (keyWarning) console.error(`Warning: ${keyWarning}`);
      }
      if (partner.pgpKey) {
        const { describeExpiry, pgpKeyInfo, WARNING_DAYS } = await import("../site/pgp-inventory.js");
        const recipient = await site.keys.pgpRecipient(partner.pgpKey, partner.allowLegacyPgp, site.config);
        const key = await pgpKeyInfo(recipient, partner.pgpKey);
        const count = (await site.keys.publicPgpKeys(partner.pgpKey)).keys.length;
        if (count > 1) {
          console.error(
            `Warning: ${partner.pgpKey} holds ${count} PGP keys. Each may sign for ${id}, and its files are encrypted to ${key.fingerprint}.`,
          );
        }
        if (key.daysLeft <= WARNING_DAYS) console.error(`Warning: its PGP key ${describeExpiry(key)}.`);
      }
      const uses = remoteServersOf(partner).map(([use]) => use);
      if (uses.length > 0) console.log(`Check the ${uses.join(" and the ")} with: batchdock partner test ${id}`);
    });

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
}
