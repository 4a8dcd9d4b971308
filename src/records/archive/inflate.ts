import { Readable } from "node:stream";
import type { Gunzip, InflateRaw } from "node:zlib";
import type { Bytes } from "../../system/bytes.js";
import { codeOf, Refusal } from "../../system/errors.js";

export const ZLIB_OPTIONS = { chunkSize: 1 << 16 };

export function damaged(what: string): Refusal {
  return new Refusal("BAD_ARCHIVE", `${what}. Make the archive again, and send it in binary mode.`);
}

/** Only zlib's own errors are the sender's fault. An error in reading `packed` passes through unchanged. */
export async function* inflate(packed: Bytes, zlib: Gunzip | InflateRaw, subject: string): AsyncGenerator<Buffer> {
  const input = Readable.from(packed, { objectMode: false });
  input.on("error", (error) => zlib.destroy(error)).pipe(zlib);
  try {
    yield* zlib as AsyncIterable<Buffer>;
  } catch (error) {
    const code = codeOf(error);
    if (!code?.startsWith("Z_")) throw error;
    throw damaged(`${subject} is ${code === "Z_BUF_ERROR" ? "cut short" : "damaged"}`);
  } finally {
    input.destroy();
  }
}
