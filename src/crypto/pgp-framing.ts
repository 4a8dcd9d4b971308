// A packet of unknown length comes in parts (RFC 9580, section 4.2.1.4), which GnuPG makes 8 KiB long. openpgp passes each
// through a dozen streams, at several times the cost of decrypting it. Joining the parts is safe, because the framing is
// neither encrypted nor signed. docs/performance.md has the gain for each sender.
import { ByteReader, drain, type Bytes } from "../system/bytes.js";
import { sumOf } from "../system/collections.js";
import { findArmor } from "./armor.js";
import { beginsWithPgpPacket, pgpLengthBytes, pgpTagOf } from "./pgp-packets.js";

/** Each of those streams holds a part, so longer ones cost memory. */
const PART_POWER = 18;
const PART_BYTES = 1 << PART_POWER;
const NEW_FORMAT = 0xc0;
const FIRST_PARTIAL = 224;
const FOUR_BYTES = 255;
const ENCRYPTED_DATA_TAGS = [9, 18, 20];
const PADDING_PACKET = NEW_FORMAT + 21;
/** Zero, DOS's end of file, and the blanks and line ends of ASCII and EBCDIC. */
const FILLERS = [0x00, 0x1a, 0x09, 0x0a, 0x0d, 0x20, 0x15, 0x25, 0x40];

interface Length {
  header: Buffer;
  bytes: number;
  isPartial: boolean;
}

/**
 * Yields the same packets in longer parts. A truncated one stays truncated, so openpgp rejects it. A message ends with its
 * encrypted data, and what follows is passed to `readRest`.
 */
export async function* inLongParts(
  message: Bytes,
  readRest: (rest: Bytes) => Promise<void> = drain,
): AsyncGenerator<Buffer> {
  const input = new ByteReader(message);
  try {
    // openpgp misreads a packet whose first chunk is empty.
    for await (const chunk of reframed(input)) if (chunk.length > 0) yield chunk;
    await readRest(input.rest());
  } finally {
    await input.close();
  }
}

async function* reframed(input: ByteReader): AsyncGenerator<Buffer> {
  for (let opening; (opening = await input.take(1)).length > 0;) {
    const [first = 0] = opening;
    const length = await readLength(input, first);
    yield opening;
    if (length.isPartial) {
      yield* joinedParts(input, length);
    } else {
      yield length.header;
      yield* piecesOf(input, length.bytes);
    }
    if (ENCRYPTED_DATA_TAGS.includes(pgpTagOf(first))) return;
  }
}

/** Returns false if the input ends first. */
async function* piecesOf(input: ByteReader, bytes: number): AsyncGenerator<Buffer, boolean> {
  for (let left = bytes; left > 0;) {
    const piece = await input.take(Math.min(left, PART_BYTES));
    if (piece.length === 0) return false;
    left -= piece.length;
    yield piece;
  }
  return true;
}

/** Says what follows a message, unless it is padding: a packet of that kind, or what fills a block or ends a line. */
export async function describeRest(rest: Bytes): Promise<"message" | "other" | undefined> {
  const input = new ByteReader(rest);
  let piece = await input.take(1);
  if (piece[0] === PADDING_PACKET) {
    await drain(piecesOf(input, (await readLength(input, PADDING_PACKET)).bytes));
    piece = await input.take(1);
  }
  for (; piece.length > 0; piece = await input.take(PART_BYTES)) {
    const start = piece.findIndex((byte) => !FILLERS.includes(byte));
    if (start < 0) continue;
    const head = Buffer.concat([piece.subarray(start), await input.take(PART_BYTES)]);
    return beginsWithPgpPacket(head) || findArmor(head) ? "message" : "other";
  }
  return undefined;
}

async function* joinedParts(input: ByteReader, first: Length): AsyncGenerator<Buffer> {
  const state = { isWhole: false };
  async function* body(): AsyncGenerator<Buffer> {
    for (let length = first; Number.isFinite(length.bytes); length = await readLength(input, NEW_FORMAT)) {
      if (!(yield* piecesOf(input, length.bytes))) return;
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
