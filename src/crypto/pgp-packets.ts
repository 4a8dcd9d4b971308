/** For each packet that can open a message (RFC 9580, section 10.3), the values that its first byte may have. */
const OPENING_PACKETS: Record<number, number[] | undefined> = {
  1: [2, 3, 6], // session key for a public key: its version
  3: [4, 5, 6], // session key for a passphrase: its version
  4: [3, 6], // one-pass signature: its version
  8: [0, 1, 2, 3], // compressed data: its algorithm
  10: [0x50], // marker: "PGP"
};

// The packet's tag alone would not do: EBCDIC letters have the same high bits.
export function beginsWithPgpPacket(head: Buffer): boolean {
  const [first = 0, second = 0] = head;
  if (first < 0x80) return false;
  return OPENING_PACKETS[pgpTagOf(first)]?.includes(head[1 + pgpLengthBytes(first, second)] ?? -1) ?? false;
}

/** A packet's type, by its first byte. */
export function pgpTagOf(first: number): number {
  return first >= 0xc0 ? first & 0x3f : (first >> 2) & 0x0f;
}

/** How many bytes state a packet's length, by its first two. Zero where the length is not stated, or this is no packet. */
export function pgpLengthBytes(first: number, second: number): number {
  if (first < 0x80) return 0;
  if (first < 0xc0) return [1, 2, 4, 0][first & 3] ?? 0;
  return second === 255 ? 5 : second >= 192 && second < 224 ? 2 : 1;
}
