// The server's side of a handshake: what it offers, what the client offered, and what they agreed on.
import type { Connection, NegotiatedAlgorithms } from "ssh2";
import type { Config } from "../../config/schema.js";
import { RSA_SHA1 } from "../../config/ssh-policy.js";
import { hasOwnMac, readKexInit, withoutMarkers } from "../../pipeline/sftp-client/kex-init.js";
import {
  announceSignatureAlgorithms,
  onOffers,
  restrictHostKeyAlgorithms,
  type Offer,
} from "../../pipeline/sftp-client/ssh2-workarounds.js";
import type { SshClient } from "../../site/ssh-clients.js";

/** Filled in as the first handshake goes on. */
export interface Handshake {
  offer?: SshClient["offer"];
  /** The key exchange, host key algorithm, cipher and any MAC. */
  agreed?: string[];
}

/** More names than any real client has of one kind. */
const MAX_RECORDED_NAMES = 64;
const MAX_SHOWN_LENGTH = 2000;

/** Applies what ssh2's own settings cannot. Call it before the first packet. */
export function negotiate(connection: Connection, config: Config, onMismatch: (cause: string) => void): Handshake {
  const handshake: Handshake = {};
  restrictHostKeyAlgorithms(connection, config.sftp.algorithms.hostKey);
  announceSignatureAlgorithms(connection, announcedSignatures(config));
  onOffers(connection, (kexInit, offer) => {
    handshake.offer ??= offerIn(kexInit);
    const mismatch = describeMismatch(kexInit, offer);
    if (mismatch) onMismatch(mismatch);
  });
  connection.once("handshake", ({ kex, serverHostKey, cs }: NegotiatedAlgorithms) => {
    handshake.agreed = [kex, serverHostKey, cs.cipher, ...(hasOwnMac(cs.cipher) ? [] : [cs.mac])];
  });
  return handshake;
}

/** The list goes out before the client has given its name, so one partner's exception shows to all. */
function announcedSignatures({ sftp, partners }: Config): string[] {
  const hasException = [...partners.values()].some(({ allowSshRsaSha1 }) => allowSshRsaSha1);
  return [...new Set([...sftp.algorithms.signature, ...(hasException ? [RSA_SHA1] : [])])];
}

function offerIn(kexInit: Buffer): SshClient["offer"] {
  const lists = new Map(readKexInit(kexInit));
  const listOf = (kind: keyof Offer): string[] => lists.get(kind)?.slice(0, MAX_RECORDED_NAMES) ?? [];
  return { kex: listOf("key exchange"), hostKey: listOf("host key"), cipher: listOf("cipher"), mac: listOf("MAC") };
}

/** Returns `undefined` if the two sides can agree, or the packet is malformed, which ssh2 reports. */
function describeMismatch(clientKexInit: Buffer, server: Offer): string | undefined {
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
