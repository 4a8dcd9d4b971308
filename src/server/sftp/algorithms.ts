// What the server offers in a handshake, and the message for a client that supports none of it.
import type { Algorithms } from "ssh2";
import { hasOwnMac, readKexInit, withoutMarkers } from "../../pipeline/sftp-client/kex-init.js";
import type { Offer } from "../../pipeline/sftp-client/ssh2-workarounds.js";

/** ssh2's defaults, without group exchange, which it offers and can perform only as a client. */
export const ALGORITHMS: Algorithms = {
  kex: { remove: ["diffie-hellman-group-exchange-sha256"], append: [], prepend: [] },
};

const MAX_SHOWN_LENGTH = 2000;

/** Returns `undefined` if the two sides can agree, or the packet is malformed, which ssh2 reports. */
export function describeMismatch(clientKexInit: Buffer, server: Offer): string | undefined {
  const agreed: (string | undefined)[] = [];
  for (const [kind, theirs] of readKexInit(clientKexInit)) {
    const match = theirs.find((name) => server[kind].includes(name));
    const isNeeded = kind !== "MAC" || !hasOwnMac(agreed.at(-2));
    if (isNeeded && match === undefined) {
      const shown = theirs.join(",").slice(0, MAX_SHOWN_LENGTH) || "none";
      return `no ${kind} algorithm in common: the client offers ${shown}; the server offers ${withoutMarkers(server[kind]).join(",")}`;
    }
    agreed.push(match);
  }
  return undefined;
}
