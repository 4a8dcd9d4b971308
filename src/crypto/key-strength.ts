// A weak key still works, because partners bring the keys that they have. Each function returns what to tell its owner.
import { createPublicKey } from "node:crypto";
import type { Key } from "openpgp";
import type { ParsedKey } from "ssh2";

const WEAK_RSA_BITS = 2048;
const ADVISED_RSA_BITS = 3072;
/** Whoever has one encrypted file can guess at it without limit, so it must be longer than a log-in password. */
const ADVISED_AES_LENGTH = 20;
const FEWEST_DIFFERENT_CHARACTERS = 8;
/** By their numbers in OpenPGP. */
const BROKEN_HASHES = new Map([
  [1, "MD5"],
  [2, "SHA-1"],
  [3, "RIPEMD-160"],
]);

export function rsaBitsOf(key: ParsedKey): number | undefined {
  return key.type === "ssh-rsa" ? createPublicKey(key.getPublicPEM()).asymmetricKeyDetails?.modulusLength : undefined;
}

export function sshKeyWeaknesses(key: ParsedKey): string[] {
  return rsaWeaknesses(rsaBitsOf(key));
}

/** Leaves out subkeys that were revoked or have expired. */
export async function pgpKeyWeaknesses(key: Key): Promise<string[]> {
  const { pgpConfig } = await import("./pgp-keys.js");
  const verified = await Promise.allSettled(key.subkeys.map((subkey) => subkey.verify(undefined, pgpConfig(true))));
  const subkeys = key.subkeys.filter((_, index) => verified[index]?.status === "fulfilled");
  const ofAlgorithms = [key, ...subkeys].flatMap((part) => {
    const { algorithm, bits } = part.getAlgorithmInfo();
    if (algorithm === "dsa" || algorithm === "elgamal") return "It uses DSA or ElGamal, which are outdated.";
    return algorithm.startsWith("rsa") ? rsaWeaknesses(bits) : [];
  });
  // Renewing a key adds signatures and may leave the earlier ones, so only the latest of each part counts.
  const ofSignatures = [
    ...key.users.map(({ selfCertifications }) => selfCertifications),
    ...subkeys.map(({ bindingSignatures }) => bindingSignatures),
  ].flatMap((signatures) => {
    const latest = signatures.toSorted((a, b) => Number(a.created) - Number(b.created)).at(-1);
    const hash = BROKEN_HASHES.get(latest?.hashAlgorithm ?? 0);
    return hash ? `It is self-signed with ${hash}, which is outdated.` : [];
  });
  return [...new Set([...ofAlgorithms, ...ofSignatures])];
}

export function aesPasswordWeaknesses(password: string): string[] {
  const advice = `Use ${ADVISED_AES_LENGTH} or more random characters.`;
  if (password.length < ADVISED_AES_LENGTH) return [`Its password is short. ${advice}`];
  return new Set(password).size < FEWEST_DIFFERENT_CHARACTERS
    ? [`Its password repeats a few characters. ${advice}`]
    : [];
}

function rsaWeaknesses(bits: number | undefined): string[] {
  if (bits === undefined || bits >= ADVISED_RSA_BITS) return [];
  const verdict = bits < WEAK_RSA_BITS ? "too few to be safe" : "the least that is still acceptable";
  return [`It is RSA with ${bits} bits, which is ${verdict}. Use ${ADVISED_RSA_BITS} or more.`];
}
