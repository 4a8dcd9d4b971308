import { canLogIn } from "../config/login.js";
import { remoteServersOf } from "../config/remote-server.js";
import type { Partner } from "../config/schema.js";
import { keyFileWarning } from "../crypto/aes-crypt-keys.js";
import { getsPersonalData, roleOf } from "../exchanges/index.js";
import { weakKeyWarnings } from "../site/partner-keys/inventory.js";
import { describeExpiry, pgpKeyInfo, WARNING_DAYS } from "../site/pgp-inventory.js";
import type { Site } from "../site/site.js";
import { messageOf } from "../system/errors.js";
import { checkLogin, unfetchableOutputs } from "./login-checks.js";

/** What to point out to whoever has added or changed a partner. The change is saved by then, so this never throws. */
export async function partnerWarnings(site: Site, partner: Partner): Promise<string[]> {
  const warnings: string[] = [];
  try {
    for await (const warning of warningsAbout(site, partner)) if (warning) warnings.push(warning);
  } catch (error) {
    warnings.push(messageOf(error));
  }
  return warnings;
}

async function* warningsAbout(site: Site, partner: Partner): AsyncGenerator<string | undefined> {
  const { config, keys } = site;
  const { id, pgpKey, aesKey } = partner;
  const role = roleOf(partner);
  const login = partner.password && checkLogin(site, partner);
  if (typeof login === "object" && "warning" in login) yield login.warning;
  if (!canLogIn(partner) && remoteServersOf(partner).length === 0 && config.sftp.enabled)
    yield `${id} cannot log in, and has no server of its own.`;
  yield unfetchableOutputs(config, partner);
  yield role.caution?.(partner, config);
  yield* role.warnings?.(partner) ?? [];
  if (getsPersonalData(partner, config) && !pgpKey && !aesKey)
    yield `${id} has no PGP or AES key, so personal data will wait unencrypted in its mailbox.`;
  yield* await weakKeyWarnings(site, partner);
  if (aesKey) yield keyFileWarning(keys.bytesOf(aesKey));
  if (!pgpKey) return;
  const key = await pgpKeyInfo(await keys.pgpRecipient(pgpKey, partner.allowLegacyPgp, config), pgpKey);
  const count = (await keys.publicPgpKeys(pgpKey)).keys.length;
  if (count > 1)
    yield `${pgpKey} holds ${count} PGP keys. Each may sign for ${id}, and its files are encrypted to ${key.fingerprint}.`;
  if (key.daysLeft <= WARNING_DAYS) yield `its PGP key ${describeExpiry(key)}.`;
}
