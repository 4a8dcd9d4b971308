import { readFile } from "node:fs/promises";
import type { Key, PrivateKey } from "openpgp";
import { passwordFromKeyFile } from "../crypto/aes-crypt-keys.js";
import { decryptAesCrypt, encryptAesCrypt } from "../crypto/aes-crypt.js";
import { detectEncryption, refuseSeveralMessages } from "../crypto/detect.js";
import { fileSource, type Bytes, type Source } from "../system/bytes.js";
import { aboutFile, Refusal, UserError } from "../system/errors.js";

interface KeyOptions {
  aesKey?: string;
  pgpKey?: string;
  passphraseFile?: string;
}

export interface EncryptOptions extends KeyOptions {
  aesVersion?: string;
  armor?: boolean;
  signKey?: string;
}

export interface DecryptOptions extends KeyOptions {
  verifyKey?: string;
}

export class Undecryptable extends UserError {}

export async function encryptFile(path: string, options: EncryptOptions): Promise<Bytes> {
  return encryptBytes((await fileSource(path)).read(), options);
}

export async function encryptBytes(plaintext: Bytes, options: EncryptOptions): Promise<Bytes> {
  if (options.aesKey)
    return encryptAesCrypt(plaintext, await password(options.aesKey), options.aesVersion === "3" ? 3 : 2);
  if (!options.pgpKey) throw new UserError("Name a key with --aes-key or --pgp-key.");
  const { encryptPgp } = await import("../crypto/pgp.js");
  const { checkCanEncryptTo } = await import("../crypto/pgp-keys.js");
  const recipient = await publicKey(options.pgpKey);
  await aboutFile(options.pgpKey, () => checkCanEncryptTo(recipient, true));
  const signer = options.signKey ? await privateKey(options.signKey, options) : undefined;
  return encryptPgp(plaintext, { recipient, signer, armor: options.armor, allowLegacy: true });
}

/** A file's plaintext, whether or not it is encrypted. It is decrypted anew at each reading, and never written out. */
export async function openFile(path: string, options: DecryptOptions): Promise<Source> {
  const source = await fileSource(path);
  if (!(await detectEncryption(source))) return source;
  if (!options.aesKey && !options.pgpKey) {
    throw new UserError(`${path} is encrypted. Name its key with --aes-key or --pgp-key, or use batchdock decrypt.`);
  }
  try {
    const read = await decryptFile(path, options);
    // No reader may see a byte before the integrity check, which comes at the end.
    let size = 0;
    for await (const chunk of read()) size += chunk.length;
    return { name: source.name, size, read };
  } catch (error) {
    throw error instanceof Refusal ? new Undecryptable(`${path}: ${error.message}`) : error;
  }
}

/** Gives a way to read the plaintext, which can be used more than once. */
export async function decryptFile(path: string, options: DecryptOptions): Promise<() => AsyncGenerator<Buffer>> {
  if (!options.aesKey && !options.pgpKey) throw new UserError("Name a key with --aes-key or --pgp-key.");
  const source = await fileSource(path);
  const encryption = await detectEncryption(source);
  if (!encryption) throw new Refusal("NOT_ENCRYPTED", "The file is encrypted with neither AES Crypt nor PGP.");
  if (encryption === "aes") {
    if (!options.aesKey) throw new UserError(`${path} is encrypted with AES Crypt. Name its key with --aes-key.`);
    const secret = await password(options.aesKey);
    return () => decryptAesCrypt(source.read(), secret);
  }
  if (!options.pgpKey) throw new UserError(`${path} is encrypted with PGP. Name your private key with --pgp-key.`);
  if (encryption === "pgp-armored") await refuseSeveralMessages(source);
  const { decryptPgp } = await import("../crypto/pgp.js");
  const keys = [await privateKey(options.pgpKey, options)];
  const signer = options.verifyKey ? await publicKey(options.verifyKey) : undefined;
  return () =>
    decryptPgp(source.read(), {
      armored: encryption === "pgp-armored",
      keys,
      signer,
      allowLegacy: true,
      maxBytes: Infinity,
    });
}

function password(path: string): Promise<string> {
  return aboutFile(path, async () => passwordFromKeyFile(await readFile(path)));
}

export async function publicKey(path: string): Promise<Key> {
  const { readPgpKey } = await import("../crypto/pgp-keys.js");
  return aboutFile(path, async () => readPgpKey(await readFile(path)));
}

async function privateKey(path: string, { passphraseFile }: KeyOptions): Promise<PrivateKey> {
  const { unlockPgpKey } = await import("../crypto/pgp-keys.js");
  const passphrase = passphraseFile ? await password(passphraseFile) : process.env.BATCHDOCK_PASSPHRASE;
  return aboutFile(path, async () => unlockPgpKey(await readFile(path), passphrase));
}
