import type { Offer } from "./ssh2-workarounds.js";

/** The lists of a KEXINIT, in order (RFC 4253, 7.1). Where a kind comes twice, there is one for each direction. */
const LISTS = ["key exchange", "host key", "cipher", "cipher", "MAC", "MAC", "compression", "compression"] as const;
const FIRST_LIST_AT = 17;
/** These announce a feature, and are not algorithms. */
const MARKER = /^(ext-info|kex-strict)-/;

export function withoutMarkers(names: string[]): string[] {
  return names.filter((name) => !MARKER.test(name));
}

/** With such a cipher, the two sides need not agree on a MAC. */
export function hasOwnMac(cipher: string | undefined): boolean {
  return /-(gcm|poly1305)@openssh\.com$/.test(cipher ?? "");
}

/** The algorithms that the other side offers. It stops where a packet is malformed, which ssh2 reports. */
export function* readKexInit(packet: Buffer): Generator<[keyof Offer, string[]]> {
  let at = FIRST_LIST_AT;
  for (const kind of LISTS) {
    if (at + 4 > packet.length) return;
    const end = at + 4 + packet.readUInt32BE(at);
    if (end > packet.length) return;
    yield [kind, withoutMarkers(packet.toString("latin1", at + 4, end).split(","))];
    at = end;
  }
}
