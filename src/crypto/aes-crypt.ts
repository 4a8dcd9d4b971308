// The AES Crypt stream format, as published at aescrypt.com: versions 0 to 3 are read, 2 and 3 written.
import { createCipheriv, createDecipheriv, createHmac, randomBytes, timingSafeEqual } from "node:crypto";
import { ByteReader, type Bytes } from "../system/bytes.js";
import { Refusal } from "../system/errors.js";
import { deriveLegacyKey, deriveVersion3Key, passwordsToTry } from "./aes-crypt-keys.js";
import type { Warn } from "./detect.js";

const CIPHER = "aes-256-cbc";
const BLOCK = 16;
const TAG = 32;
const DEFAULT_ROUNDS = 300_000;
const MAX_ROUNDS = 5_000_000;
const MAX_EXTENSIONS = 256;

/** Another key may open the file. */
export class WrongAesKey extends Refusal {}

interface Header {
  version: number;
  /** Version 0 gives the length of the last block here. Versions 1 and 2 give it after the body. */
  remainder: number;
  iv: Buffer;
  key: Buffer;
}

/**
 * What this yields is unauthenticated until it has ended without an error. `onOther` is called if the password that
 * matches is not the first. Version 0 has no password check, so it always uses the first.
 */
export async function* decryptAesCrypt(
  ciphertext: Bytes,
  passwords: string | string[],
  onOther?: () => void,
): AsyncGenerator<Buffer> {
  const input = new ByteReader(ciphertext);
  try {
    const header = await readHeader(input, [passwords].flat(), onOther);
    yield* decryptBody(input.rest(), header);
  } finally {
    await input.close();
  }
}

export async function* encryptAesCrypt(plaintext: Bytes, password: string, version: 2 | 3 = 2): AsyncGenerator<Buffer> {
  const [salt, iv, key] = [randomBytes(BLOCK), randomBytes(BLOCK), randomBytes(32)];
  const passwordKey =
    version === 3 ? await deriveVersion3Key(password, salt, DEFAULT_ROUNDS) : deriveLegacyKey(password, salt);
  const wrapped = createCipheriv(CIPHER, passwordKey, salt).update(Buffer.concat([iv, key]));
  const creator = Buffer.from("CREATED_BY\0batchdock");
  const rounds = Buffer.alloc(4);
  rounds.writeUInt32BE(DEFAULT_ROUNDS);
  yield Buffer.concat([
    Buffer.from("AES"),
    Buffer.from([version, 0, 0, creator.length]),
    creator,
    Buffer.alloc(2),
    ...(version === 3 ? [rounds] : []),
    salt,
    wrapped,
    wrapTag(passwordKey, wrapped, version),
  ]);

  const cipher = createCipheriv(CIPHER, key, iv);
  const tag = createHmac("sha256", key);
  let size = 0;
  for await (const chunk of plaintext) {
    size += chunk.length;
    const encrypted = cipher.update(chunk);
    tag.update(encrypted);
    yield encrypted;
  }
  // Version 2 pads only a partial block.
  const last = version === 3 || size % BLOCK > 0 ? cipher.final() : Buffer.alloc(0);
  yield Buffer.concat([last, Buffer.from(version === 2 ? [size % BLOCK] : []), tag.update(last).digest()]);
}

async function readHeader(input: ByteReader, passwords: string[], onOther?: () => void): Promise<Header> {
  const take = async (length: number): Promise<Buffer> => {
    const bytes = await input.take(length);
    if (bytes.length < length) throw cannotDecrypt("it ends inside its header");
    return bytes;
  };
  const start = await take(5);
  if (start.toString("latin1", 0, 3) !== "AES") throw cannotDecrypt("it does not begin with AES");
  const version = start.readUInt8(3);
  if (version > 3) throw cannotDecrypt(`it is of version ${version}, and versions 0 to 3 are known`);

  for (let skipped = 0; version >= 2; skipped++) {
    const length = (await take(2)).readUInt16BE();
    if (length === 0) break;
    if (skipped === MAX_EXTENSIONS) throw cannotDecrypt(`it has more than ${MAX_EXTENSIONS} extensions`);
    await take(length);
  }
  const rounds = version === 3 ? (await take(4)).readUInt32BE() : undefined;
  if (rounds === 0 || (rounds ?? 0) > MAX_ROUNDS) throw cannotDecrypt(`its round count is not 1 to ${MAX_ROUNDS}`);
  const salt = await take(BLOCK);
  const keyOf = async (password: string): Promise<Buffer> =>
    rounds ? deriveVersion3Key(password, salt, rounds) : deriveLegacyKey(password, salt);
  if (version === 0) return { version, remainder: start.readUInt8(4), iv: salt, key: await keyOf(passwords[0] ?? "") };

  const [wrapped, tag] = [await take(48), await take(TAG)];
  for (const password of passwords) {
    const passwordKey = await keyOf(password);
    if (!timingSafeEqual(tag, wrapTag(passwordKey, wrapped, version))) continue;
    if (password !== passwords[0]) onOther?.();
    const secret = createDecipheriv(CIPHER, passwordKey, salt).setAutoPadding(false).update(wrapped);
    return { version, remainder: 0, iv: secret.subarray(0, BLOCK), key: secret.subarray(BLOCK) };
  }
  throw cannotDecrypt("it was encrypted with another key, or its header is damaged", WrongAesKey);
}

/** Decrypts with the password of a key file, or with the password that the same text gives in another encoding. */
export function decryptWithKeyFile(ciphertext: Bytes, keyFile: Buffer, warn?: Warn): AsyncGenerator<Buffer> {
  const message =
    "The two sides' AES key files hold the same text, and differ in a byte-order mark or in their encoding. This file was read, but files that go the other way may not open. Save both as UTF-8 without a mark.";
  return decryptAesCrypt(ciphertext, passwordsToTry(keyFile), () =>
    warn?.({ severity: "warning", code: "KEY_FILE_ENCODING", message }),
  );
}

async function* decryptBody(body: Bytes, { version, remainder, iv, key }: Header): AsyncGenerator<Buffer> {
  const trailerLength = version === 1 || version === 2 ? TAG + 1 : TAG;
  const decipher = createDecipheriv(CIPHER, key, iv).setAutoPadding(false);
  const tag = createHmac("sha256", key);
  // Nothing gives the body's length, so the trailer and the last block are held back until the input ends.
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of body) {
    const length = Math.floor((held.length + chunk.length - trailerLength - BLOCK) / BLOCK) * BLOCK;
    const free = [held, chunk].map((part, index) => part.subarray(0, Math.max(0, length - index * held.length)));
    for (const part of free.filter((each) => each.length > 0)) {
      tag.update(part);
      yield decipher.update(part);
    }
    held = Buffer.concat([held.subarray(free[0]?.length), chunk.subarray(free[1]?.length)]);
  }

  const lastBlock = held.subarray(0, -trailerLength);
  const whole = held.length >= trailerLength && lastBlock.length % BLOCK === 0;
  if (!whole || !timingSafeEqual(held.subarray(-TAG), tag.update(lastBlock).digest())) {
    if (version === 0) throw cannotDecrypt("it is cut off or damaged, or was encrypted with another key", WrongAesKey);
    throw cannotDecrypt("it is cut off or damaged");
  }
  const last = decipher.update(lastBlock);
  if (version === 3) {
    yield withoutPadding(last);
  } else {
    const length = (version === 0 ? remainder : held.readUInt8(lastBlock.length)) % BLOCK;
    yield last.subarray(0, length || BLOCK);
  }
}

function withoutPadding(block: Buffer): Buffer {
  const count = block.at(-1) ?? 0;
  if (count < 1 || count > BLOCK || block.subarray(-count).some((byte) => byte !== count)) {
    throw cannotDecrypt("its padding is not valid");
  }
  return block.subarray(0, -count);
}

function wrapTag(passwordKey: Buffer, wrapped: Buffer, version: number): Buffer {
  return createHmac("sha256", passwordKey)
    .update(wrapped)
    .update(Buffer.from(version === 3 ? [3] : []))
    .digest();
}

function cannotDecrypt(cause: string, Kind = Refusal): Refusal {
  return new Kind("CANNOT_DECRYPT", `The AES Crypt file cannot be decrypted: ${cause}.`);
}
