import type { AuthContext, ParsedKey } from "ssh2";
import type { Config, Partner } from "../../config/schema.js";
import { parsePublicSshKeys, sshFingerprint } from "../../crypto/ssh-keys.js";
import { isAllowed } from "../auth/address-ranges.js";

/** The facts that allowed a log-in, so that it can be checked again when the configuration changes. */
export interface Login {
  partner: Partner;
  address: string;
  key: string;
  signedWithSha1: boolean;
}

export type LoginDecision =
  | { kind: "accepted"; login: Login }
  /** The client has only asked whether this key would be accepted, and has not signed yet. */
  | { kind: "key-query" }
  | { kind: "refused"; reason: string; key?: string; isSpecific: boolean };

/** Clients try several keys in turn. `isSpecific` marks a reason that is more useful in the log than "wrong key". */
export function decideLogin(attempt: AuthContext, address: string, config: Config): LoginDecision {
  const partner = config.partners.get(attempt.username);
  if (!partner) return { kind: "refused", reason: "there is no such partner", isSpecific: true };
  if (!isAllowed(address, partner.allowFrom)) {
    return { kind: "refused", reason: "the address is not in the partner's allowFrom", isSpecific: true };
  }
  if (attempt.method !== "publickey") return { kind: "refused", reason: "no key was offered", isSpecific: false };

  const key = sshFingerprint(attempt.key.data);
  const known = keyOf(partner, key);
  if (known?.type !== attempt.key.algo) {
    return { kind: "refused", reason: "the key is not one of the partner's", key, isSpecific: false };
  }
  if (!attempt.signature || !attempt.blob) return { kind: "key-query" };
  const signedWithSha1 = known.type === "ssh-rsa" && !attempt.hashAlgo;
  if (signedWithSha1 && !partner.allowSshRsaSha1) {
    const reason = "the client signs RSA with SHA-1: update it, or set the partner's allowSshRsaSha1";
    return { kind: "refused", reason, key, isSpecific: true };
  }
  // It can also return an Error, which is truthy.
  const verified: unknown = known.verify(attempt.blob, attempt.signature, attempt.hashAlgo);
  if (verified !== true) return { kind: "refused", reason: "the signature is wrong", key, isSpecific: true };
  return { kind: "accepted", login: { partner, address, key, signedWithSha1 } };
}

/** Returns `undefined` if the log-in still holds under this configuration. */
export function whyRevoked(
  { partner: before, address, key, signedWithSha1 }: Login,
  config: Config,
): string | undefined {
  const partner = config.partners.get(before.id);
  if (!partner) return "the partner was removed from the configuration";
  if (!keyOf(partner, key)) return "the key was removed from the partner's sshKeys";
  if (!isAllowed(address, partner.allowFrom)) return "the address was removed from the partner's allowFrom";
  if (signedWithSha1 && !partner.allowSshRsaSha1) return "the partner's allowSshRsaSha1 was turned off";
  // Its open files may be in folders that the new role lacks, or uses differently.
  if (partner.exchange !== before.exchange || partner.role !== before.role)
    return "the partner's exchange or role was changed";
  return undefined;
}

function keyOf({ sshKeys }: Partner, fingerprint: string): ParsedKey | undefined {
  return sshKeys.flatMap(parsePublicSshKeys).find((key) => sshFingerprint(key.getPublicSSH()) === fingerprint);
}
