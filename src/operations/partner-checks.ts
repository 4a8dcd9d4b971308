import { access, constants } from "node:fs/promises";
import type { Partner } from "../config/schema.js";
import { keyFileWarning } from "../crypto/aes-crypt-keys.js";
import { checkCanEncryptTo } from "../crypto/pgp-keys.js";
import { formatsSentBy, getsPersonalData, roleOf } from "../exchanges/index.js";
import { FolderTree } from "../site/folder-tree.js";
import { weakKeyWarnings } from "../site/partner-keys/inventory.js";
import type { Site } from "../site/site.js";
import { check, type Check, type Observation } from "./check.js";
import { checkLogin, unfetchableOutputs } from "./login-checks.js";
import { describeExpiry, pgpKeyInfo, WARNING_DAYS } from "../site/pgp-inventory.js";
import { plural } from "../system/text.js";

/** What can be checked of a partner without reaching its server. */
export async function checkPartner(site: Site, partner: Partner): Promise<Check[]> {
  const { email } = partner;
  const unfetchable = unfetchableOutputs(site.config, partner);
  // The checks of the log-in and the encryption report a key that cannot be read.
  const weak = (await weakKeyWarnings(site, partner).catch(() => [])).join(" ");
  const folders = roleOf(partner).folders.map(({ name }) => name);
  return [
    ...(partner.suspended
      ? [
          await check("Suspension", () => ({
            warning: `It is suspended, and its files wait. To end that, run: batchdock partner resume ${partner.id}`,
          })),
        ]
      : []),
    await check("Log-in", () => checkLogin(site, partner)),
    ...(unfetchable ? [await check("Outputs", () => ({ warning: unfetchable }))] : []),
    await check("Encryption", () => checkEncryption(site, partner)),
    ...(weak ? [await check("Keys", () => ({ warning: weak }))] : []),
    await check("Mailbox", async () => {
      for (const name of folders) await access(site.paths.mailbox(partner.id, name), constants.R_OK | constants.W_OK);
      const tree = new FolderTree(partner);
      return folders.map((name) => tree.describe({ name })).join(", ");
    }),
    await check("Mail", () => email.join(", ") || { warning: "It has no email, so it gets no notifications." }),
    ...(partner.collectWithinHours ? [await check("Collection", () => checkCollection(site, partner))] : []),
    ...(roleOf(partner).configuredFormats ? [await check("Layout", () => checkConfiguredFormats(site, partner))] : []),
  ];
}

function checkCollection({ config }: Site, { push, collectWithinHours = 0 }: Partner): Observation {
  if (push) return { warning: "collectWithinHours has no effect on pushed files: a finished push is a collection." };
  if (config.sftp.enabled) return `within ${plural(collectWithinHours, "hour")}`;
  return { warning: "collectWithinHours has no effect: with sftp.enabled off, the hub does not see downloads." };
}

async function checkConfiguredFormats({ config, paths }: Site, partner: Partner): Promise<Observation> {
  const formats = await formatsSentBy(partner, paths.root);
  const problem = roleOf(partner).caution?.(partner, config);
  if (problem) return { problem };
  const warning = roleOf(partner).warnings?.(partner).join(" ");
  return warning ? { warning } : formats.map(({ name }) => name).join(", ");
}

async function checkEncryption({ config, keys }: Site, partner: Partner): Promise<Observation> {
  if (partner.aesKey) {
    const warning = keyFileWarning(keys.bytesOf(partner.aesKey));
    return warning ? { warning } : `AES Crypt, version ${partner.aesVersion}`;
  }
  if (!partner.pgpKey) {
    return getsPersonalData(partner, config)
      ? { warning: "It has no key, so personal data goes to it unencrypted." }
      : "none";
  }
  const key = await keys.pgpRecipient(partner.pgpKey, partner.allowLegacyPgp, config);
  const held = await pgpKeyInfo(key, partner.pgpKey);
  const state = `The PGP key ${held.fingerprint} ${describeExpiry(held)}.`;
  if (held.daysLeft <= 0) return { problem: `${state} Ask for a new one.` };
  await checkCanEncryptTo(key, partner.allowLegacyPgp);
  const { problem } = await keys.publicPgpKeys(partner.pgpKey);
  if (problem) return { warning: `${partner.pgpKey}: ${problem}` };
  return held.daysLeft <= WARNING_DAYS ? { warning: `${state} Ask for a new one.` } : state;
}
