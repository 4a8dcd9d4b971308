// What the hub offers to a partner's server in a handshake, and the message for a server that supports none of it.
import type { Algorithms } from "ssh2";
import { OLD_ALGORITHMS } from "../../config/remote-server.js";
import { hasOwnMac, readKexInit } from "./kex-init.js";
import type { Offer } from "./ssh2-workarounds.js";

type Kind = keyof typeof OLD_ALGORITHMS;

const KEY_EXCHANGES = [
  "curve25519-sha256@libssh.org",
  "curve25519-sha256",
  "ecdh-sha2-nistp256",
  "ecdh-sha2-nistp384",
  "ecdh-sha2-nistp521",
  "diffie-hellman-group14-sha256",
  "diffie-hellman-group15-sha512",
  "diffie-hellman-group16-sha512",
  "diffie-hellman-group17-sha512",
  "diffie-hellman-group18-sha512",
  "diffie-hellman-group-exchange-sha256",
];
const KEY_TYPES = ["ssh-ed25519", "ecdsa-sha2-nistp256", "ecdsa-sha2-nistp384", "ecdsa-sha2-nistp521", "ssh-rsa"];
const MAX_SHOWN_LENGTH = 600;

function oldOnes(kind: Kind, among: string[]): string[] {
  return OLD_ALGORITHMS[kind].filter((name) => among.includes(name));
}

function keyExchanges(allowed: string[]): string[] {
  return [...KEY_EXCHANGES, ...oldOnes("key exchange", allowed)];
}

export function hostKeyTypes(allowed: string[]): string[] {
  return [...KEY_TYPES, ...oldOnes("host key", allowed)];
}

function signaturesBy(keyTypes: string[]): string[] {
  return keyTypes.flatMap((type) => (type === "ssh-rsa" ? ["rsa-sha2-512", "rsa-sha2-256", type] : type));
}

/** Old algorithms come last, so a server that has a better one never uses them. */
export function algorithmsToOffer(allowed: string[], keyTypes: string[], withGroupExchange: boolean): Algorithms {
  return {
    kex: keyExchanges(allowed).filter((name) => withGroupExchange || !name.includes("group-exchange")),
    serverHostKey: signaturesBy(keyTypes),
    cipher: { append: oldOnes("cipher", allowed) },
    hmac: { append: oldOnes("MAC", allowed) },
  } as Algorithms;
}

export interface Mismatch {
  kind: keyof Offer;
  theirs: string[];
  /** The strongest old algorithm that the server has. */
  remedy: string | undefined;
}

/**
 * Every kind of algorithm that the two sides cannot agree on, where ssh2 would name only the first. Group exchange and
 * all types of host key count as ours, although one connection may have offered fewer.
 */
export function mismatchesWith(serverKexInit: Buffer, offered: Offer, allowed: string[]): Mismatch[] {
  const ours = { ...offered, "key exchange": keyExchanges(allowed), "host key": signaturesBy(hostKeyTypes(allowed)) };
  const found = new Map<string, Mismatch>();
  const agreed: (string | undefined)[] = [];
  for (const [kind, theirs] of readKexInit(serverKexInit)) {
    const match = ours[kind].find((name) => theirs.includes(name));
    if (match === undefined && (kind !== "MAC" || !hasOwnMac(agreed.at(-2))))
      found.set(kind, { kind, theirs, remedy: kind === "compression" ? undefined : oldOnes(kind, theirs)[0] });
    agreed.push(match);
  }
  return [...found.values()];
}

/** `setting` is the name of the list that `allowed` came from, if there is one. */
export function describeMismatches(mismatches: Mismatch[], allowed: string[], setting: string | undefined): string {
  const causes = mismatches.map(
    ({ kind, theirs }) =>
      `no ${kind} algorithm in common (it offers ${theirs.join(", ").slice(0, MAX_SHOWN_LENGTH) || "none"})`,
  );
  const remedies = mismatches.flatMap(({ remedy }) => remedy ?? []);
  const advice =
    setting && remedies.length === mismatches.length
      ? `Ask its owner to enable newer ones, or set ${setting}: [${[...allowed, ...remedies].join(", ")}]`
      : `Ask its owner to enable newer ones${setting ? `: ${setting} cannot allow all that it needs` : ""}`;
  return `${causes.join("; ")}. ${advice}`;
}
