import { BlockList, isIPv6 } from "node:net";
import type { AuthContext } from "ssh2";
import type { Config, Partner } from "../config/schema.js";
import { parsePublicSshKey, sshFingerprint } from "../crypto/ssh-keys.js";

export type LoginDecision =
  | { kind: "accepted"; partner: Partner; key: string }
  /** The client has only asked whether it is worth signing with this key. */
  | { kind: "worth signing" }
  | { kind: "refused"; reason: string; key?: string; telling: boolean };

/** `telling` marks a reason that says more than the keys which a client tries in passing. */
export function decideLogin(attempt: AuthContext, address: string, config: Config): LoginDecision {
  const partner = config.partners.get(attempt.username);
  if (!partner) return { kind: "refused", reason: "there is no such partner", telling: true };
  if (!isAllowed(address, partner.allowFrom)) {
    return { kind: "refused", reason: "the address is not in the partner's allowFrom", telling: true };
  }
  if (attempt.method !== "publickey") return { kind: "refused", reason: "no key was offered", telling: false };

  const key = sshFingerprint(attempt.key.data);
  const known = partner.sshKeys
    .map(parsePublicSshKey)
    .find((candidate) => candidate.getPublicSSH().equals(attempt.key.data));
  if (known?.type !== attempt.key.algo) {
    return { kind: "refused", reason: "the key is not one of the partner's", key, telling: false };
  }
  if (!attempt.signature || !attempt.blob) return { kind: "worth signing" };
  if (known.type === "ssh-rsa" && !attempt.hashAlgo && !partner.allowSshRsaSha1) {
    const reason = "the client signs RSA with SHA-1: update it, or set the partner's allowSshRsaSha1";
    return { kind: "refused", reason, key, telling: true };
  }
  // It can also return an Error, which is truthy.
  const verified: unknown = known.verify(attempt.blob, attempt.signature, attempt.hashAlgo);
  if (verified !== true) return { kind: "refused", reason: "the signature is wrong", key, telling: true };
  return { kind: "accepted", partner, key };
}

export function isAllowed(address: string, ranges: readonly string[]): boolean {
  const family = (ip: string): "ipv4" | "ipv6" => (isIPv6(ip) ? "ipv6" : "ipv4");
  const allowed = new BlockList();
  for (const range of ranges) {
    const [network = "", bits] = range.split("/");
    if (bits === undefined) allowed.addAddress(network, family(network));
    else allowed.addSubnet(network, Number(bits), family(network));
  }
  return allowed.check(address, family(address));
}
