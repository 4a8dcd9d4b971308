import * as aesCrypt from "../crypto/aes-crypt.js";
import { UserError } from "../system/errors.js";

/** All of the content, or its chunks, as a stream gives them. */
export type Bytes = Uint8Array | Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

export async function* encryptAesCrypt(plaintext: Bytes, password: string, version: 2 | 3 = 2): AsyncGenerator<Buffer> {
  if (![2, 3].includes(version)) throw new UserError("The version must be the number 2 or 3.");
  yield* aesCrypt.encryptAesCrypt(chunksOf(plaintext), checked(password), version);
}

/** Do not trust any of the output until the generator has ended without an error. */
export async function* decryptAesCrypt(ciphertext: Bytes, password: string): AsyncGenerator<Buffer> {
  yield* aesCrypt.decryptAesCrypt(chunksOf(ciphertext), checked(password));
}

function checked(password: unknown): string {
  if (typeof password !== "string" || password === "") throw new UserError("The password must be text, and not empty.");
  return password;
}

/** A stream's chunks have no type to check, and text would be counted in characters and come back truncated. */
async function* chunksOf(bytes: Bytes): AsyncGenerator<Buffer> {
  const chunks: Iterable<unknown> | AsyncIterable<unknown> = bytes instanceof Uint8Array ? [bytes] : bytes;
  for await (const chunk of chunks) {
    if (!(chunk instanceof Uint8Array))
      throw new UserError(
        "The content must be bytes. Use Buffer.from for text, and open a stream without an encoding.",
      );
    yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  }
}
