// What the hub offers to a partner's server in a handshake, and the message for a server that supports none of it.
import type { Algorithms as Ssh2Algorithms } from "ssh2";
import { OLD_ALGORITHMS } from "../../config/remote-server.js";
import { ALGORITHM_SETS, RSA_SHA1, signaturesBy, type Algorithms } from "../../config/ssh-policy.js";
import { hasOwnMac, readKexInit } from "./kex-init.js";
import type { Offer } from "./ssh2-workarounds.js";

type Kind = keyof typeof OLD_ALGORITHMS;

const KEY_TYPES = [
  "ssh-ed25519",
  "ecdsa-sha2-nistp256",
  "ecdsa-sha2-nistp384",
  "ecdsa-sha2-nistp521",
  "ssh-rsa",
  "ssh-dss",
];
const MAX_SHOWN_LENGTH = 600;

function oldOnes(kind: Kind, among: string[]): string[] {
  return OLD_ALGORITHMS[kind].filter((name) => among.includes(name));
}

/** Old algorithms come last, so a server that has a better one never uses them. */
export function withExceptions(policy: Algorithms, allowed: string[]): Algorithms {
  const extended = (names: string[], kind: Kind): string[] => [...new Set([...names, ...oldOnes(kind, allowed)])];
  return {
    ...policy,
    kex: extended(policy.kex, "key exchange"),
    hostKey: extended(policy.hostKey, "host key"),
    cipher: extended(policy.cipher, "cipher"),
    mac: extended(policy.mac, "MAC"),
  };
}

export function hostKeyTypes({ hostKey }: Algorithms): string[] {
  return KEY_TYPES.filter((type) => signaturesBy(type).some((name) => hostKey.includes(name)));
}

export function algorithmsToOffer(usable: Algorithms, keyTypes: string[], withGroupExchange: boolean): Ssh2Algorithms {
  const kex = usable.kex.filter((name) => withGroupExchange || !name.includes("group-exchange"));
  const hostKey = keyTypes.flatMap(signaturesBy).filter((name) => usable.hostKey.includes(name));
  return forSsh2({ ...usable, kex, hostKey });
}

/** Ciphers and MACs are given as changes to ssh2's defaults, which leave out what this machine's OpenSSL lacks. */
export function forSsh2({ kex, hostKey, cipher, mac }: Algorithms): Ssh2Algorithms {
  const changes = (wanted: string[], defaults: string[]): object => ({
    remove: defaults.filter((name) => !wanted.includes(name)),
    append: wanted.filter((name) => !defaults.includes(name)),
  });
  const { compatible } = ALGORITHM_SETS;
  return {
    kex,
    serverHostKey: hostKey,
    cipher: changes(cipher, compatible.cipher),
    hmac: changes(mac, compatible.mac),
  } as Ssh2Algorithms;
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
export function mismatchesWith(
  serverKexInit: Buffer,
  offered: Offer,
  usable: Algorithms,
  pinned: string[],
): Mismatch[] {
  const ours = { ...offered, "key exchange": usable.kex, "host key": usable.hostKey };
  const found = new Map<string, Mismatch>();
  const agreed: (string | undefined)[] = [];
  for (const [kind, theirs] of readKexInit(serverKexInit)) {
    const match = ours[kind].find((name) => theirs.includes(name));
    if (match === undefined && (kind !== "MAC" || !hasOwnMac(agreed.at(-2))))
      found.set(kind, { kind, theirs, remedy: kind === "compression" ? undefined : oldOnes(kind, theirs)[0] });
    // The server may have a newer key too, which is of no use unless it is pinned.
    if (kind === "host key" && needsRsaSha1(theirs, usable, pinned))
      found.set(kind, { kind, theirs, remedy: RSA_SHA1 });
    agreed.push(match);
  }
  return [...found.values()];
}

function needsRsaSha1(theirs: string[], { hostKey }: Algorithms, pinned: string[]): boolean {
  const shared = pinned.flatMap(signaturesBy).filter((name) => theirs.includes(name));
  return shared.includes(RSA_SHA1) && !shared.some((name) => hostKey.includes(name));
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
