import * as openpgp from "openpgp";
import { messageOf, RetryableError } from "../system/errors.js";
import { keyBlocksIn } from "./armor.js";

/** Lets a partner keep using ElGamal or DSA keys, short RSA keys, keys without usage flags and SHA-1 signatures. */
const LEGACY_ALLOWANCES: openpgp.PartialConfig = {
  allowMissingKeyFlags: true,
  minRSABits: 1024,
  rejectPublicKeyAlgorithms: new Set(),
  rejectMessageHashAlgorithms: new Set([openpgp.enums.hash.md5, openpgp.enums.hash.ripemd]),
};

export function pgpConfig(allowLegacy = false): openpgp.Config {
  // openpgp rejects secp256k1 because no standard lists it, not because it is weak. GnuPG makes such keys.
  return { ...openpgp.config, rejectCurves: new Set(), ...(allowLegacy ? LEGACY_ALLOWANCES : {}) };
}

export interface PgpKeyFile {
  keys: [openpgp.Key, ...openpgp.Key[]];
  /** What its owner should change. The keys can still be used. */
  problem?: string;
}

/** Reads every key of a file: binary, or in any number of armored blocks. */
export async function readPgpKeyFile(content: Buffer): Promise<PgpKeyFile> {
  const armored = keyBlocksIn(content);
  const blocks = armored.length > 0 ? armored : [content];
  const read = (binaryKeys: Buffer): Promise<openpgp.Key[]> => openpgp.readKeys({ binaryKeys, config: pgpConfig() });
  let keys: openpgp.Key[];
  let cause: string | undefined;
  try {
    // Read together, because a revocation certificate is a block of its own that belongs to the key before it.
    keys = await read(Buffer.concat(blocks));
  } catch (error) {
    cause = messageOf(error);
    keys = (await Promise.all(blocks.map((block) => read(block).catch(() => [])))).flat();
  }
  const [first, ...others] = keys;
  if (!first) throw new RetryableError(`This is not a PGP key (${cause ?? ""}). Export one with gpg --armor --export.`);
  return {
    keys: [first, ...others],
    problem: cause && `One of its key blocks is damaged (${cause}). Export it again.`,
  };
}

/** A file that should hold public keys. Two exports of one key become one, so that an extension or a revocation counts. */
export async function readPublicPgpKeys(content: Buffer): Promise<PgpKeyFile> {
  const { keys, problem } = await readPgpKeyFile(content);
  const merged = new Map<string, openpgp.Key>();
  for (const key of keys) {
    const earlier = merged.get(key.getFingerprint());
    merged.set(
      key.getFingerprint(),
      (await earlier?.update(key.toPublic(), undefined, pgpConfig(true))) ?? key.toPublic(),
    );
  }
  const [first = keys[0], ...others] = merged.values();
  const isPrivate = keys.some((key) => key.isPrivate());
  return {
    keys: [first, ...others],
    problem: isPrivate ? "This is a private key, which its owner must keep secret. Use the public one." : problem,
  };
}

export async function readPgpKey(content: Buffer, allowLegacy = false): Promise<openpgp.Key> {
  return recipientAmong((await readPublicPgpKeys(content)).keys, allowLegacy);
}

/** The key to encrypt to: the newest usable one, or else the one whose problem is most useful to report. */
export async function recipientAmong(keys: PgpKeyFile["keys"], allowLegacy = false): Promise<openpgp.Key> {
  if (keys.length === 1) return keys[0];
  const newestFirst = keys.toReversed().sort((a, b) => Number(b.getCreationTime()) - Number(a.getCreationTime()));
  const choices: [allowLegacy: boolean, at?: null][] = [[allowLegacy], [true], [true, null]];
  for (const choice of choices)
    for (const key of newestFirst) if (!(await encryptionProblem(key, ...choice))) return key;
  return keys[0];
}

/** Every private key of a file that one of the passphrases opens. */
export async function unlockPgpKeys(content: Buffer, passphrases: string[]): Promise<openpgp.PrivateKey[]> {
  const locked = (await readPgpKeyFile(content)).keys.filter((key) => key.isPrivate());
  if (locked.length === 0)
    throw new RetryableError("This is a public PGP key. Export the private one with gpg --armor --export-secret-keys.");
  const results = await Promise.allSettled(locked.map((key) => unlock(key, passphrases)));
  const keys = results.flatMap((result) => (result.status === "fulfilled" ? [result.value] : []));
  if (keys.length === 0) throw results.find((result) => result.status === "rejected")?.reason;
  return keys;
}

async function unlock(privateKey: openpgp.PrivateKey, passphrases: string[]): Promise<openpgp.PrivateKey> {
  if (privateKey.isDecrypted()) return privateKey;
  if (passphrases.length === 0)
    throw new RetryableError("The PGP key is protected by a passphrase, and none was given.");
  let cause = "";
  for (const passphrase of passphrases) {
    try {
      return await openpgp.decryptKey({ privateKey, passphrase, config: pgpConfig() });
    } catch (error) {
      cause = messageOf(error);
    }
  }
  throw new RetryableError(`The passphrase does not unlock the PGP key (${cause}).`);
}

/** With `at` null, expiry is ignored. */
function encryptionProblem(key: openpgp.Key, allowLegacy: boolean, at?: null): Promise<string | undefined> {
  return key.getEncryptionKey(undefined, at, undefined, pgpConfig(allowLegacy)).then(() => undefined, messageOf);
}

export async function checkCanEncryptTo(key: openpgp.Key, allowLegacy: boolean): Promise<void> {
  const problem = await encryptionProblem(key, allowLegacy);
  if (problem === undefined) return;
  const advice = (await encryptionProblem(key, true))
    ? "Ask for a current key."
    : "It is of an outdated kind: ask for a new one, or set the partner's allowLegacyPgp to true.";
  throw new RetryableError(`Nothing can be encrypted to this PGP key (${problem}). ${advice}`);
}

/** RSA, because some banks' PGP software reads nothing newer. */
export async function generatePgpKey(name: string, validDays = 0): Promise<{ publicKey: string; privateKey: string }> {
  return openpgp.generateKey({
    type: "rsa",
    rsaBits: 3072,
    userIDs: [{ name }],
    keyExpirationTime: validDays * 86_400,
  });
}

/** When nothing can be encrypted to a key any more: the end of the key itself, or of its last encryption subkey. */
export async function expiryOf(key: openpgp.Key): Promise<Date | undefined> {
  const config = pgpConfig(true);
  const { encryptCommunication, encryptStorage } = openpgp.enums.keyFlags;
  const subkeyEnds: number[] = [];
  for (const subkey of key.subkeys) {
    const binding = subkey.bindingSignatures.toSorted((a, b) => Number(a.created) - Number(b.created)).at(-1);
    const flags = binding?.keyFlags?.[0] ?? encryptStorage;
    if (!binding || !(flags & (encryptCommunication | encryptStorage)) || subkey.revocationSignatures.length > 0)
      continue;
    const validMs = binding.keyExpirationTime ? binding.keyExpirationTime * 1000 : Infinity;
    subkeyEnds.push(subkey.getCreationTime().getTime() + validMs);
  }
  const ownEnd = Number((await key.getExpirationTime(undefined, config)) ?? Infinity);
  const end = Math.min(ownEnd, subkeyEnds.length > 0 ? Math.max(...subkeyEnds) : Infinity);
  return Number.isFinite(end) ? new Date(end) : undefined;
}

/** The first that can still sign, or else the first, whose problem is then reported. */
export async function signingKeyAmong(keys: openpgp.PrivateKey[]): Promise<openpgp.PrivateKey | undefined> {
  const usable = await Promise.allSettled(
    keys.map((key) => key.getSigningKey(undefined, undefined, undefined, pgpConfig())),
  );
  return keys.find((_, index) => usable[index]?.status === "fulfilled") ?? keys[0];
}
