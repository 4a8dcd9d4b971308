import * as openpgp from "openpgp";
import { messageOf, UserError } from "../system/errors.js";

/** Lets a partner go on with ElGamal or DSA keys, short RSA keys, keys without usage flags and SHA-1 signatures. */
export const LEGACY_ALLOWANCES: openpgp.PartialConfig = {
  allowMissingKeyFlags: true,
  minRSABits: 1024,
  rejectPublicKeyAlgorithms: new Set(),
  rejectMessageHashAlgorithms: new Set([openpgp.enums.hash.md5, openpgp.enums.hash.ripemd]),
};

export async function readPgpKey(content: Buffer): Promise<openpgp.Key> {
  const text = content.toString("utf8");
  try {
    return text.includes("-----BEGIN PGP")
      ? await openpgp.readKey({ armoredKey: text })
      : await openpgp.readKey({ binaryKey: content });
  } catch (error) {
    throw new UserError(`This is not a PGP key (${messageOf(error)}). Export one with gpg --armor --export.`);
  }
}

export async function unlockPgpKey(content: Buffer, passphrase: string | undefined): Promise<openpgp.PrivateKey> {
  const privateKey = await readPgpKey(content);
  if (!privateKey.isPrivate()) {
    throw new UserError("This is a public PGP key. Export the private one with gpg --armor --export-secret-keys.");
  }
  if (privateKey.isDecrypted()) return privateKey;
  if (passphrase === undefined) throw new UserError("The PGP key is protected by a passphrase, and none was given.");
  try {
    return await openpgp.decryptKey({ privateKey, passphrase });
  } catch (error) {
    throw new UserError(`The passphrase does not unlock the PGP key (${messageOf(error)}).`);
  }
}

export async function checkCanEncryptTo(key: openpgp.Key, allowLegacy: boolean): Promise<void> {
  const faultWith = (allowances: openpgp.PartialConfig): Promise<string | undefined> =>
    key.getEncryptionKey(undefined, undefined, undefined, { ...openpgp.config, ...allowances }).then(
      () => undefined,
      (error: unknown) => messageOf(error),
    );
  const fault = await faultWith(allowLegacy ? LEGACY_ALLOWANCES : {});
  if (fault === undefined) return;
  const advice = (await faultWith(LEGACY_ALLOWANCES))
    ? "Ask for a current key."
    : "It is of an outdated kind: ask for a new one, or set the partner's allowLegacyPgp to true.";
  throw new UserError(`Nothing can be encrypted to this PGP key (${fault}). ${advice}`);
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
  const config = { ...openpgp.config, ...LEGACY_ALLOWANCES };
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

/** The first that can still sign, else the first, whose fault is then reported. */
export async function signingKeyAmong(keys: openpgp.PrivateKey[]): Promise<openpgp.PrivateKey | undefined> {
  const usable = await Promise.allSettled(keys.map((key) => key.getSigningKey()));
  return keys.find((_, index) => usable[index]?.status === "fulfilled") ?? keys[0];
}
