// A packet of unknown length comes in parts (RFC 9580, section 4.2.1.4), which GnuPG makes 8 KiB long. openpgp passes each
// through a dozen streams, at several times the cost of decrypting it. The framing is neither encrypted nor signed.
import { ByteReader, type Bytes } from "../system/bytes.js";
import { sumOf } from "../system/collections.js";
import { pgpLengthBytes } from "./detect.js";

/** Each of those streams holds a part, so longer ones cost memory. */
const PART_POWER = 18;
const PART_BYTES = 1 << PART_POWER;
const NEW_FORMAT = 0xc0;
const FIRST_PARTIAL = 224;
const FOUR_BYTES = 255;

interface Length {
  header: Buffer;
  bytes: number;
  isPartial: boolean;
}

/** Gives the same packets in longer parts. One that is cut off stays so, for openpgp to refuse. */
export async function* inLongParts(message: Bytes): AsyncGenerator<Buffer> {
  // openpgp misreads a packet whose first chunk is empty.
  for await (const chunk of reframed(message)) if (chunk.length > 0) yield chunk;
}

async function* reframed(message: Bytes): AsyncGenerator<Buffer> {
  const input = new ByteReader(message);
  try {
    for (let tag; (tag = await input.take(1)).length > 0;) {
      const length = await readLength(input, tag[0] ?? 0);
      yield tag;
      if (length.isPartial) {
        yield* joinedParts(input, length);
        break;
      }
      yield length.header;
      // Only the session keys come ahead of the encrypted data, and they are short.
      if (length.bytes > PART_BYTES) break;
      yield await input.take(length.bytes);
    }
    yield* input.rest();
  } finally {
    await input.close();
  }
}

async function* joinedParts(input: ByteReader, first: Length): AsyncGenerator<Buffer> {
  const state = { isWhole: false };
  async function* body(): AsyncGenerator<Buffer> {
    for (let length = first; Number.isFinite(length.bytes); length = await readLength(input, NEW_FORMAT)) {
      for (let left = length.bytes; left > 0;) {
        const piece = await input.take(Math.min(left, PART_BYTES));
        if (piece.length === 0) return;
        left -= piece.length;
        yield piece;
      }
      if ((state.isWhole = !length.isPartial)) return;
    }
  }
  const parts = new ByteReader(body());
  for (let isLast = false; !isLast;) {
    const pieces = await parts.takeChunks(PART_BYTES);
    const length = sumOf(pieces, (piece) => piece.length);
    isLast = length < PART_BYTES;
    const header = Buffer.from(isLast && state.isWhole ? [FOUR_BYTES, 0, 0, 0, 0] : [FIRST_PARTIAL + PART_POWER]);
    if (header.length > 1) header.writeUInt32BE(length, 1);
    yield Buffer.concat([header, ...pieces]);
  }
}

/** A length that is not stated, or is cut off, is infinite. */
async function readLength(input: ByteReader, tag: number): Promise<Length> {
  const opening = await input.take(1);
  const [first = 0] = opening;
  const size = pgpLengthBytes(tag, first);
  const header = size > 1 ? Buffer.concat([opening, await input.take(size - 1)]) : opening;
  const whole = (bytes: number): Length => ({ header, bytes, isPartial: false });
  if (size === 0 || header.length < size) return whole(Infinity);
  if (tag < NEW_FORMAT) return whole(header.readUIntBE(0, size));
  if (first === FOUR_BYTES) return whole(header.readUInt32BE(1));
  if (first >= FIRST_PARTIAL) return { header, bytes: 2 ** (first - FIRST_PARTIAL), isPartial: true };
  return whole(size === 1 ? first : header.readUInt16BE() - (192 << 8) + 192);
}
