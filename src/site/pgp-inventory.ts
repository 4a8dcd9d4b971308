import type { Key } from "openpgp";
import type { Keys } from "../config/keys.js";
import type { Config, Partner } from "../config/schema.js";
import { expiryOf, readPgpKey } from "../crypto/pgp-keys.js";
import { messageOf } from "../system/errors.js";

export const WARNING_DAYS = 30;
const DAY_MS = 86_400_000;

export interface PgpKeyInfo {
  /** Absent for a key of the hub. */
  partner?: Partner;
  file: string;
  fingerprint: string;
  expires?: Date;
  /** Rounded up, so it is zero or less only once the key has expired. By the real clock, as all cryptography is. */
  daysLeft: number;
}

export async function pgpKeyInfo(key: Key, file: string, partner?: Partner): Promise<PgpKeyInfo> {
  const expires = await expiryOf(key);
  return withDaysLeft({ partner, file, fingerprint: key.getFingerprint().toUpperCase(), expires });
}

export function withDaysLeft(key: Omit<PgpKeyInfo, "daysLeft">): PgpKeyInfo {
  return { ...key, daysLeft: key.expires ? Math.ceil((key.expires.getTime() - Date.now()) / DAY_MS) : Infinity };
}

/** Leaves out an expired hub key that has been replaced, since it only decrypts old files. */
export function expiringSoon(held: PgpKeyInfo[]): PgpKeyInfo[] {
  const hasHubKey = held.some(({ partner, daysLeft }) => !partner && daysLeft > 0);
  return held.filter(({ partner, daysLeft }) => daysLeft <= WARNING_DAYS && !(daysLeft <= 0 && !partner && hasHubKey));
}

/**
 * The hub's PGP keys and its partners'. SSH and AES keys have no expiry. A partner's key that cannot be read is left out
 * and reported to `onError`, so that the other keys are still checked.
 */
export async function pgpInventory(
  config: Config,
  keys: Keys,
  onError?: (message: string, partnerId: string) => void,
): Promise<PgpKeyInfo[]> {
  const held: PgpKeyInfo[] = [];
  for (const { file } of config.pgpKeys) held.push(await pgpKeyInfo(await readPgpKey(keys.file(file)), file));
  for (const partner of config.partners.values()) {
    if (!partner.pgpKey) continue;
    try {
      held.push(
        await pgpKeyInfo(
          await keys.pgpRecipient(partner.pgpKey, partner.allowLegacyPgp, config),
          partner.pgpKey,
          partner,
        ),
      );
    } catch (error) {
      onError?.(`The PGP key of ${partner.id} cannot be read. ${messageOf(error)}`, partner.id);
    }
  }
  return held;
}

/** "expires on 2026-04-01, in 30 days" */
export function describeExpiry({ expires, daysLeft }: PgpKeyInfo): string {
  const date = expires?.toISOString().slice(0, 10);
  if (!date) return "never expires";
  return daysLeft > 0 ? `expires on ${date}, in ${daysLeft} day${daysLeft === 1 ? "" : "s"}` : `expired on ${date}`;
}
