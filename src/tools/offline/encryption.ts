import { readFile } from "node:fs/promises";
import type { Key, PrivateKey } from "openpgp";
import { passwordFromKeyFile, visiblePassword } from "../../crypto/aes-crypt-keys.js";
import { decryptWithKeyFile, encryptAesCrypt } from "../../crypto/aes-crypt.js";
import { describeUnencryptedPgp, detectEncryption, type Warn } from "../../crypto/detect.js";
import { fileSource, type Bytes, type Source } from "../../system/bytes.js";
import { aboutFile, Refusal, UserError } from "../../system/errors.js";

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
  /** Receives warnings about a file that is unusual but readable. */
  warn?: Warn;
}

export class Undecryptable extends UserError {}

export async function encryptFile(path: string, options: EncryptOptions): Promise<Bytes> {
  return encryptBytes((await fileSource(path)).read(), options);
}

export async function encryptBytes(plaintext: Bytes, options: EncryptOptions): Promise<Bytes> {
  if (options.aesKey)
    return encryptAesCrypt(
      plaintext,
      await fromFile(options.aesKey, passwordFromKeyFile),
      options.aesVersion === "3" ? 3 : 2,
    );
  if (!options.pgpKey) throw new UserError("Name a key with --aes-key or --pgp-key.");
  const { encryptPgp } = await import("../../crypto/pgp.js");
  const { checkCanEncryptTo, signingKeyAmong } = await import("../../crypto/pgp-keys.js");
  const recipient = await recipientIn(options.pgpKey);
  await aboutFile(options.pgpKey, () => checkCanEncryptTo(recipient, true));
  const signer = options.signKey ? await signingKeyAmong(await privateKeys(options.signKey, options)) : undefined;
  return encryptPgp(plaintext, { recipient, signer, armor: options.armor, allowLegacy: true });
}

/** A file's plaintext, whether or not it is encrypted. It is decrypted on each read, and never written to disk. */
export async function openFile(path: string, options: DecryptOptions): Promise<Source> {
  return openSource(await fileSource(path), path, options);
}

/** `path` is what errors call it. */
export async function openSource(source: Source, path: string, options: DecryptOptions): Promise<Source> {
  if (!(await detectEncryption(source))) return source;
  if (!options.aesKey && !options.pgpKey) {
    throw new UserError(`${path} is encrypted. Name its key with --aes-key or --pgp-key, or use batchdock decrypt.`);
  }
  try {
    const read = await decryptSource(source, path, options);
    // No reader may see a byte before the integrity check, which comes at the end.
    let size = 0;
    for await (const chunk of read()) size += chunk.length;
    return { name: source.name, size, read };
  } catch (error) {
    throw error instanceof Refusal ? new Undecryptable(`${path}: ${error.message}`) : error;
  }
}

/** Returns a function that reads the plaintext. It can be called more than once. */
export async function decryptFile(path: string, options: DecryptOptions): Promise<() => AsyncGenerator<Buffer>> {
  if (!options.aesKey && !options.pgpKey) throw new UserError("Name a key with --aes-key or --pgp-key.");
  return decryptSource(await fileSource(path), path, options);
}

async function decryptSource(
  source: Source,
  path: string,
  options: DecryptOptions,
): Promise<() => AsyncGenerator<Buffer>> {
  const encryption = await detectEncryption(source);
  if (!encryption) {
    const what = (await describeUnencryptedPgp(source)) ?? "is encrypted with neither AES Crypt nor PGP";
    throw new Refusal("NOT_ENCRYPTED", `The file ${what}.`);
  }
  const warned = new Set<string>();
  const warn: Warn = (finding) => {
    if (!warned.has(finding.code)) options.warn?.(finding);
    warned.add(finding.code);
  };
  if (encryption === "aes") {
    if (!options.aesKey) throw new UserError(`${path} is encrypted with AES Crypt. Name its key with --aes-key.`);
    const keyFile = await fromFile(options.aesKey, (content) => {
      passwordFromKeyFile(content);
      return content;
    });
    return () => decryptWithKeyFile(source.read(), keyFile, warn);
  }
  if (!options.pgpKey) throw new UserError(`${path} is encrypted with PGP. Name your private key with --pgp-key.`);
  const { decryptPgp } = await import("../../crypto/pgp.js");
  const keys = await privateKeys(options.pgpKey, options);
  const signers = options.verifyKey ? await publicKeys(options.verifyKey) : undefined;
  const armored = encryption === "pgp-armored";
  return () => decryptPgp(source.read(), { armored, keys, signers, allowLegacy: true, maxBytes: Infinity, warn });
}

function fromFile<Value>(path: string, read: (content: Buffer) => Value | Promise<Value>): Promise<Value> {
  return aboutFile(path, async () => read(await readFile(path)));
}

export async function recipientIn(path: string): Promise<Key> {
  const { readPgpKey } = await import("../../crypto/pgp-keys.js");
  return fromFile(path, (content) => readPgpKey(content, true));
}

export async function publicKeys(path: string): Promise<Key[]> {
  const { readPublicPgpKeys } = await import("../../crypto/pgp-keys.js");
  return (await fromFile(path, readPublicPgpKeys)).keys;
}

async function privateKeys(path: string, { passphraseFile }: KeyOptions): Promise<PrivateKey[]> {
  const { unlockPgpKeys } = await import("../../crypto/pgp-keys.js");
  const passphrases = passphraseFile
    ? await fromFile(passphraseFile, passphrasesIn)
    : [process.env.BATCHDOCK_PASSPHRASE ?? []].flat();
  return fromFile(path, (content) => unlockPgpKeys(content, passphrases));
}

/** The first line both as an editor shows it and raw, since gpg includes a byte-order mark in the passphrase. */
function passphrasesIn(content: Buffer): string[] {
  const visible = visiblePassword(content);
  if (!visible) throw new UserError("The file's first line is empty. It must hold the passphrase.");
  return [...new Set([visible, ...content.toString().split(/[\r\n\0]/, 1)])];
}
