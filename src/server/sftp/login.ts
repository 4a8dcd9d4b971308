// Who may log in, and for how long that holds.
import { createHmac, randomBytes, timingSafeEqual } from "node:crypto";
import type { DateTime } from "luxon";
import type { ParsedKey, PublicKeyAuthContext } from "ssh2";
import { loginNameOf } from "../../config/login.js";
import { hasEnded, withOldKeys } from "../../config/old-keys.js";
import type { Config, Partner } from "../../config/schema.js";
import { RSA_SHA1 } from "../../config/ssh-policy.js";
import { parsePublicSshKeys, sshFingerprint } from "../../crypto/ssh-keys.js";
import type { Site } from "../../site/site.js";
import { messageOf } from "../../system/errors.js";
import { isAllowed } from "../auth/address-ranges.js";

export type PasswordMethod = "password" | "keyboard-interactive";

/** What a client has proved. */
export interface Proofs {
  key?: { fingerprint: string; signature: string };
  password?: { method: PasswordMethod; digest: Buffer };
}

/** The facts that allowed a log-in, so that it can be checked again when the configuration changes. */
export interface Login extends Proofs {
  partner: Partner;
  address: string;
}

/** Clients try several keys in turn. `isSpecific` marks a reason that is more useful in the log than "wrong key". */
export interface Refusal {
  reason: string;
  key?: string;
  isSpecific: boolean;
}

/** Given only to a client that has proved who it is. */
export const SUSPENDED = "the partner is suspended";

const DIGEST_KEY = randomBytes(32);

/** The partner that a user name means, and why it may not log in from this address, if so. */
export function identify(
  name: string,
  address: string,
  { partners }: Config,
): { partner: Partner; reason?: undefined } | { partner?: Partner; reason: string } {
  const partner = partners.get(name) ?? [...partners.values()].find(({ loginName }) => loginName === name);
  if (!partner) return { reason: "there is no such partner" };
  if (loginNameOf(partner) !== name) return { partner, reason: "the client gave the partner's id, not its loginName" };
  if (!isAllowed(address, partner.allowFrom))
    return { partner, reason: "the address is not in the partner's allowFrom" };
  return { partner };
}

/** Returns `"query"` if the client has only asked whether this key would be accepted, and has not signed yet. */
export function checkKey(
  attempt: PublicKeyAuthContext,
  partner: Partner,
  { config }: Site,
  now: DateTime,
): Required<Proofs>["key"] | "query" | Refusal {
  const key = sshFingerprint(attempt.key.data);
  const known = keyOf(partner, key)?.parsed;
  if (known?.type !== attempt.key.algo)
    return { reason: "the key is not one of the partner's", key, isSpecific: false };
  const ended = whyKeyEnded(partner, key, config, now);
  if (ended) return { reason: ended, key, isSpecific: true };
  if (!attempt.signature || !attempt.blob) return "query";
  const signature = known.type === "ssh-rsa" && attempt.hashAlgo ? `rsa-sha2-${attempt.hashAlgo.slice(3)}` : known.type;
  if (signature === RSA_SHA1 && !partner.allowSshRsaSha1) {
    const reason = "the client signs RSA with SHA-1: update it, or set the partner's allowSshRsaSha1";
    return { reason, key, isSpecific: true };
  }
  // It can also return an Error, which is truthy.
  const verified: unknown = known.verify(attempt.blob, attempt.signature, attempt.hashAlgo);
  if (verified !== true) return { reason: "the signature is wrong", key, isSpecific: true };
  return { fingerprint: key, signature };
}

/** Digests have one length, so comparing them takes the same time whatever was guessed. They mean nothing to another process. */
export function passwordDigest(password: string): Buffer {
  return createHmac("sha256", DIGEST_KEY).update(password.normalize()).digest();
}

/** Throws if the partner's password cannot be read. */
export function isPasswordOf({ password }: Partner, digest: Buffer, { keys }: Site): boolean {
  return password !== undefined && timingSafeEqual(digest, passwordDigest(keys.loginPassword(password)));
}

export function isEnough({ requireBoth }: Partner, { key, password }: Proofs): boolean {
  return Boolean(requireBoth ? key && password : (key ?? password));
}

/** As OpenSSH writes them in `AuthenticationMethods`. */
export function methodsOf({ key, password }: Proofs): string {
  return [key && "publickey", password?.method].filter(Boolean).join(",");
}

/** Returns `undefined` if the log-in still holds under the site's configuration. */
export function whyRevoked(login: Login, site: Site, now: DateTime): string | undefined {
  const { partner: before, address, key, password } = login;
  const partner = site.whole.config.partners.get(before.id);
  if (!partner) return "the partner was removed from the configuration";
  if (partner.suspended) return SUSPENDED;
  if (key && !keyOf(partner, key.fingerprint)) return "the key was removed from the partner's sshKeys";
  const ended = key && whyKeyEnded(partner, key.fingerprint, site.config, now);
  if (ended) return ended;
  if (!isAllowed(address, partner.allowFrom)) return "the address was removed from the partner's allowFrom";
  if (key?.signature === RSA_SHA1 && !partner.allowSshRsaSha1) return "the partner's allowSshRsaSha1 was turned off";
  if (key && key.signature !== RSA_SHA1 && !site.config.sftp.algorithms.signature.includes(key.signature))
    return `sftp.algorithms does not allow the signature ${key.signature}`;
  if (loginNameOf(partner) !== loginNameOf(before)) return "the partner's loginName was changed";
  if (!isEnough(partner, login)) return "the partner's requireBoth was turned on";
  // Its open files may be in folders that the new role lacks, or uses differently.
  if (partner.exchange !== before.exchange || partner.role !== before.role)
    return "the partner's exchange or role was changed";
  if (site.withheld.includes(partner.id)) return "the partner's id is changing its owner";
  try {
    if (password && !isPasswordOf(partner, password.digest, site))
      return `the partner's password was ${partner.password ? "changed" : "removed"}`;
  } catch (error) {
    return `the partner's password cannot be read: ${messageOf(error)}`;
  }
  return undefined;
}

function whyKeyEnded(partner: Partner, fingerprint: string, { timeZone }: Config, now: DateTime): string | undefined {
  const { until } = keyOf(partner, fingerprint) ?? {};
  if (!until || !hasEnded({ until }, timeZone, now)) return undefined;
  return `the key is the partner's old one, which worked until ${until}`;
}

function keyOf(partner: Partner, fingerprint: string): { parsed: ParsedKey; until?: string } | undefined {
  return withOldKeys(partner, "sshKey", partner.sshKeys)
    .flatMap(({ key, until }) => parsePublicSshKeys(key).map((parsed) => ({ parsed, until })))
    .find(({ parsed }) => sshFingerprint(parsed.getPublicSSH()) === fingerprint);
}
