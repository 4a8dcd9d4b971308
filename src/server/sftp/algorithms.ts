// What the server offers in a handshake, and the message for a client that supports none of it.
import type { Algorithms } from "ssh2";
import type { Offer } from "../../pipeline/sftp-client/ssh2-workarounds.js";

/** ssh2's defaults, without group exchange, which it offers and can perform only as a client. */
export const ALGORITHMS: Algorithms = {
  kex: { remove: ["diffie-hellman-group-exchange-sha256"], append: [], prepend: [] },
};

/** The lists of a KEXINIT, in order (RFC 4253, 7.1). Where a kind comes twice, there is one for each direction. */
const LISTS = ["key exchange", "host key", "cipher", "cipher", "MAC", "MAC", "compression", "compression"] as const;
const FIRST_LIST_AT = 17;
const MAX_SHOWN_LENGTH = 2000;
/** These announce a feature, and are not algorithms. */
const MARKER = /^(ext-info|kex-strict)-/;
const CIPHER_WITH_OWN_MAC = /-(gcm|poly1305)@openssh\.com$/;

/** Returns `undefined` if the two sides can agree, or the packet is malformed, which ssh2 reports. */
export function describeMismatch(clientKexInit: Buffer, server: Offer): string | undefined {
  const algorithms = (names: string[]): string[] => names.filter((name) => !MARKER.test(name));
  const agreed: (string | undefined)[] = [];
  let at = FIRST_LIST_AT;
  for (const kind of LISTS) {
    if (at + 4 > clientKexInit.length) return undefined;
    const end = at + 4 + clientKexInit.readUInt32BE(at);
    if (end > clientKexInit.length) return undefined;
    const theirs = algorithms(clientKexInit.toString("latin1", at + 4, end).split(","));
    const match = theirs.find((name) => server[kind].includes(name));
    const isNeeded = kind !== "MAC" || !CIPHER_WITH_OWN_MAC.test(agreed.at(-2) ?? "");
    if (isNeeded && match === undefined) {
      const shown = theirs.join(",").slice(0, MAX_SHOWN_LENGTH) || "none";
      return `no ${kind} algorithm in common: the client offers ${shown}; the server offers ${algorithms(server[kind]).join(",")}`;
    }
    agreed.push(match);
    at = end;
  }
  return undefined;
}
