// A packet of unknown length comes in parts (RFC 9580, section 4.2.1.4), which GnuPG makes 8 KiB long. openpgp passes each
// through a dozen streams, at several times the cost of decrypting it. The framing is neither encrypted nor signed.
import { ByteReader, type Bytes } from "../system/bytes.js";

/** Each of those streams holds a part, so longer ones cost memory. */
const PART_POWER = 16;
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
    const part = await parts.take(PART_BYTES);
    isLast = part.length < PART_BYTES;
    const header = Buffer.from(isLast && state.isWhole ? [FOUR_BYTES, 0, 0, 0, 0] : [FIRST_PARTIAL + PART_POWER]);
    if (header.length > 1) header.writeUInt32BE(part.length, 1);
    yield Buffer.concat([header, part]);
  }
}

/** A length that is not stated, or is cut off, is infinite. */
async function readLength(input: ByteReader, tag: number): Promise<Length> {
  const unknown = (header: Buffer): Length => ({ header, bytes: Infinity, isPartial: false });
  if (tag < NEW_FORMAT) {
    const size = tag < 0x80 ? 0 : ([1, 2, 4][tag & 3] ?? 0);
    const header = await input.take(size);
    return size === 0 || header.length < size
      ? unknown(header)
      : { header, bytes: header.readUIntBE(0, size), isPartial: false };
  }
  const opening = await input.take(1);
  const [first] = opening;
  if (first === undefined) return unknown(opening);
  if (first < 192) return { header: opening, bytes: first, isPartial: false };
  if (first >= FIRST_PARTIAL && first < FOUR_BYTES)
    return { header: opening, bytes: 2 ** (first - FIRST_PARTIAL), isPartial: true };
  const size = first === FOUR_BYTES ? 5 : 2;
  const header = Buffer.concat([opening, await input.take(size - 1)]);
  if (header.length < size) return unknown(header);
  return {
    header,
    bytes: size === 5 ? header.readUInt32BE(1) : header.readUInt16BE() - (192 << 8) + 192,
    isPartial: false,
  };
}
