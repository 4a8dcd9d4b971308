import type { Commit } from "../contract/commit.js";
import { isFirstTime } from "../store/first-time.js";
import { describeExpiry, pgpInventory, WARNING_DAYS } from "./pgp-inventory.js";

const DAYS_LEFT_TO_WARN_AT = [0, 1, 7, 14, WARNING_DAYS];

export async function warnOfExpiringKeys(commit: Commit): Promise<void> {
  const errors: string[] = [];
  const keys = await pgpInventory(commit.config, commit.keys, (error) => errors.push(error));
  if (errors.length > 0) await commit.notifyOperators({ subject: "a PGP key cannot be read", text: errors.join("\n") });
  for (const key of keys) {
    const { partner, file, fingerprint, expires, daysLeft } = key;
    const stage = DAYS_LEFT_TO_WARN_AT.find((days) => daysLeft <= days);
    if (stage === undefined) continue;
    const warning = ["key-expiry", partner?.id, fingerprint, expires?.getTime(), stage].join("/");
    if (!(await isFirstTime(commit.db, warning))) continue;

    const expiry = describeExpiry(key);
    const remedy = partner
      ? `Files for ${partner.id} wait while its key is expired. Ask for a new one, and put it in that file.`
      : "Partners cannot encrypt to an expired key. Make a new one with batchdock key rotate pgp, and give it to the partners. Leave this one in pgpKeys, for the files in the vault.";
    await commit.notifyOperators({
      subject: `a PGP key of ${partner?.id ?? "the hub"} ${expiry}`,
      text: `The key ${fingerprint} in ${file} ${expiry}.\n${remedy}`,
    });
    if (!partner) continue;
    await commit.notify(partner, {
      event: "key-expiry",
      subject: `Your PGP key ${expiry}`,
      text: `Your PGP key ${fingerprint} ${expiry}. Nothing can be sent to you while it is expired. Please give the hub's operators a new or renewed public key.`,
    });
  }
}
