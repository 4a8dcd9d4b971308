import { readHead, type Source } from "../system/bytes.js";

import { Refusal } from "../system/errors.js";

export type Encryption = "aes" | "pgp" | "pgp-armored";

/** Goes by content alone: partners' file names say nothing reliable. */
export async function detectEncryption(source: Source): Promise<Encryption | undefined> {
  const head = await readHead(source, 1024);
  if (head.toString("latin1", 0, 3) === "AES" && (head[3] ?? 0xff) < 9) return "aes";
  if (/^(\xEF\xBB\xBF)?\s*-----BEGIN PGP MESSAGE-----/.test(head.toString("latin1"))) return "pgp-armored";
  return beginsWithPgpPacket(head) ? "pgp" : undefined;
}

/** openpgp reads the first of several armored messages, and drops the rest without a word. */
export async function refuseSeveralMessages(armored: Source): Promise<void> {
  const BEGIN = "-----BEGIN PGP MESSAGE-----";
  let [count, tail] = [0, ""];
  for await (const chunk of armored.read()) {
    const text = tail + chunk.toString("latin1");
    count += text.split(BEGIN).length - 1;
    tail = text.slice(1 - BEGIN.length);
  }
  if (count > 1)
    throw new Refusal("CANNOT_DECRYPT", `The file holds ${count} PGP messages. Send each as a file of its own.`);
}

/** For each packet that can open a message (RFC 9580, section 10.3), the values that its first byte may have. */
const OPENING_PACKETS: Record<number, number[] | undefined> = {
  1: [2, 3, 6], // session key for a public key: its version
  3: [4, 5, 6], // session key for a passphrase: its version
  4: [3, 6], // one-pass signature: its version
  8: [0, 1, 2, 3], // compressed data: its algorithm
  10: [0x50], // marker: "PGP"
};

// The packet's tag alone would not do: EBCDIC letters have the same high bits.
function beginsWithPgpPacket(head: Buffer): boolean {
  const [first = 0, second = 0] = head;
  if (first < 0x80) return false;
  const isNewFormat = first >= 0xc0;
  const tag = isNewFormat ? first & 0x3f : (first >> 2) & 0x0f;
  return OPENING_PACKETS[tag]?.includes(head[1 + pgpLengthBytes(first, second)] ?? -1) ?? false;
}

/** How many bytes state a packet's length, by its first two. Zero where the length is not stated, or this is no packet. */
export function pgpLengthBytes(first: number, second: number): number {
  if (first < 0x80) return 0;
  if (first < 0xc0) return [1, 2, 4, 0][first & 3] ?? 0;
  return second === 255 ? 5 : second >= 192 && second < 224 ? 2 : 1;
}
