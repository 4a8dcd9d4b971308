import { createGunzip } from "node:zlib";
import { readRange, upTo, type Source } from "../../system/bytes.js";
import { damaged, inflate, ZLIB_OPTIONS } from "./inflate.js";

export const GZIP_SUFFIX = /(?<=[^/])\.(gz|gzip)$/i;

/**
 * Checks a gzip file to its end, and returns its content. As with `gunzip`, joined streams are one file, and the name
 * in the header is not used.
 */
export async function openGzip(packed: Source, maxBytes: number, tooLarge: () => Error): Promise<Source> {
  const subject = "The gzip archive";
  const gunzip = createGunzip(ZLIB_OPTIONS);
  let size = 0;
  for await (const chunk of upTo(inflate(packed.read(), gunzip, subject), maxBytes, tooLarge)) size += chunk.length;
  // Tapes and mainframes pad with zeros. zlib stops at the first, and would silently drop any data behind them.
  for await (const rest of readRange(packed, gunzip.bytesWritten))
    if (rest.some((byte) => byte !== 0)) throw damaged(`${subject} has other data after its end`);
  return {
    name: packed.name.replace(GZIP_SUFFIX, ""),
    size,
    read: () => inflate(packed.read(), createGunzip(ZLIB_OPTIONS), subject),
  };
}
