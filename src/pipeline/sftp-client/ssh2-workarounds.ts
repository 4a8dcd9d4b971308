// Every use of ssh2's internals. Each is needed for compatibility or safety, and says why. ssh2's version is pinned,
// and the SFTP tests cover each of these.
import type { Client, Connection, PublicKeyAuthContext, SFTPWrapper } from "ssh2";
import type SftpClient from "ssh2-sftp-client";

type PayloadHandler = (payload: Buffer) => unknown;
/** The algorithms that one side offers in a handshake. */
export type Offer = Record<"key exchange" | "host key" | "cipher" | "MAC" | "compression", string[]>;

type OffersListener = (theirKexInit: Buffer, ours: Offer) => void;
type OfferedList = { array: string[] };

interface Protocol {
  _onHeader: (header: unknown) => void;
  _onPayload: PayloadHandler;
  _decipher: { _onPayload: PayloadHandler };
  _offer: {
    lists: Record<"kex" | "serverHostKey", OfferedList> & { cs: Record<"cipher" | "mac" | "compress", OfferedList> };
  };
  _onHandshakeComplete: (...negotiated: unknown[]) => void;
  _kex: { remoteExtInfoEnabled: boolean };
  _packetRW: {
    read: { read: (payload: Buffer) => Buffer };
    write: { allocStart: number; alloc(length: number): Buffer; finalize(packet: Buffer): Buffer };
  };
  _cipher: { encrypt(packet: Buffer): void };
  _handlers: { SERVICE_REQUEST: (protocol: Protocol, service: string) => void };
  serviceAccept(service: string): void;
  exitStatus(channel: number, status: number): void;
}

interface Channel {
  _protocol: Protocol;
  _buffer: unknown[];
  outgoing: { id: number; state: string };
}

const SSH_FX_EOF = 1;
const SSH_MSG_EXT_INFO = 7;
const SSH_MSG_KEXINIT = 20;
/** Between KEXINIT and this lie the messages of key exchange and of log-in. */
const FIRST_CONNECTION_MESSAGE = 80;

function protocolOf(connection: Connection | Client): Protocol {
  return (connection as unknown as { _protocol: Protocol })._protocol;
}

/**
 * ssh2 reports that a handshake found no common algorithm, but not what each side offered, which an operator needs to
 * fix it. Call this before the first packet.
 */
export function onOffers(connection: Connection | Client, listener: OffersListener): void {
  const { _decipher: decipher, _offer: offer } = protocolOf(connection);
  const { kex, serverHostKey, cs } = offer.lists;
  const original = decipher._onPayload;
  decipher._onPayload = (payload) => {
    if (payload[0] === SSH_MSG_KEXINIT) {
      listener(payload, {
        "key exchange": kex.array,
        "host key": serverHostKey.array,
        cipher: cs.cipher.array,
        MAC: cs.mac.array,
        compression: cs.compress.array,
      });
    }
    return original(payload);
  };
}

/**
 * ssh2's server offers every algorithm that its host keys have, whatever it is told, and so SHA-1 with any RSA key. Call
 * this before the first packet. It holds for rekeys too.
 */
export function restrictHostKeyAlgorithms(connection: Connection, allowed: string[]): void {
  const protocol = protocolOf(connection);
  const { kex, serverHostKey, cs } = protocol._offer.lists;
  const KexInit = protocol._offer.constructor as new (lists: object) => Protocol["_offer"];
  const eachWay = { cipher: cs.cipher.array, mac: cs.mac.array, compress: cs.compress.array, lang: [] };
  const hostKeys = serverHostKey.array.filter((name) => allowed.includes(name));
  protocol._offer = new KexInit({ kex: kex.array, serverHostKey: hostKeys, cs: eachWay, sc: eachWay });
}

/** A client has nothing to read packets with until the server has greeted it. Call this just after `connect`. */
export function onServerOffer(client: Client, listener: OffersListener): void {
  const protocol = protocolOf(client);
  const original = protocol._onHeader;
  protocol._onHeader = (header) => {
    onOffers(client, listener);
    original(header);
  };
}

/**
 * During a rekey, ssh2 disconnects on any other packet. AsyncSSH sends IGNORE then, and some versions keep sending data.
 * OpenSSH accepts both. The first key exchange, which is not encrypted, stays strict.
 */
export function allowTrafficDuringRekey(connection: Connection | Client): void {
  const route = (protocol: Protocol, payload: Buffer, keyExchange: PayloadHandler): unknown => {
    if (payload.length === 0) return undefined;
    // A packet can be inflated only once, and either handler would do it again.
    const reader = protocol._packetRW.read;
    const { read } = reader;
    const plain = reader.read(payload);
    const type = plain[0] ?? 0;
    reader.read = () => plain;
    try {
      return (type < SSH_MSG_KEXINIT || type >= FIRST_CONNECTION_MESSAGE ? protocol._onPayload : keyExchange)(payload);
    } finally {
      reader.read = read;
    }
  };
  // Each handshake makes a new decipher, and the next begins by replacing that decipher's handler.
  connection.addListener("handshake", () => {
    const protocol = protocolOf(connection);
    let handler = protocol._decipher._onPayload;
    Object.defineProperty(protocol._decipher, "_onPayload", {
      get: () => handler,
      set: (keyExchange: PayloadHandler) => (handler = (payload) => route(protocol, payload, keyExchange)),
    });
  });
}

/**
 * paramiko asks for the log-in service again before each attempt, as OpenSSH allows. ssh2 disconnects on that, so the
 * client could never give a password after a key.
 */
export function allowRepeatedServiceRequest(connection: Connection): void {
  const { _handlers: handlers } = protocolOf(connection);
  const original = handlers.SERVICE_REQUEST;
  let mayRepeat = false;
  connection.on("authentication", () => (mayRepeat = true)).on("ready", () => (mayRepeat = false));
  handlers.SERVICE_REQUEST = (protocol, service) => {
    if (mayRepeat && service === "ssh-userauth") protocol.serviceAccept(service);
    else original(protocol, service);
    mayRepeat = false;
  };
}

/** ssh2-sftp-client does not expose its connection, which `allowTrafficDuringRekey` needs. */
export function sshClientOf(client: SftpClient): Client {
  return (client as unknown as { client: Client }).client;
}

/** ssh2's own list (RFC 8308) lacks a comma, which locks out the clients that sign RSA with SHA-512 alone. */
export function announceSignatureAlgorithms(connection: Connection, names: string[]): void {
  const protocol = protocolOf(connection);
  const original = protocol._onHandshakeComplete;
  protocol._onHandshakeComplete = (...negotiated) => {
    protocol._onHandshakeComplete = original;
    const wanted = protocol._kex.remoteExtInfoEnabled;
    protocol._kex.remoteExtInfoEnabled = false;
    original(...negotiated);
    if (!wanted) return;
    const count = Buffer.from([SSH_MSG_EXT_INFO, 0, 0, 0, 1]);
    const payload = Buffer.concat([count, sshString("server-sig-algs"), sshString(names.join(","))]);
    const writer = protocol._packetRW.write;
    const packet = writer.alloc(payload.length);
    packet.set(payload, writer.allocStart);
    protocol._cipher.encrypt(writer.finalize(packet));
  };
}

function sshString(text: string): Buffer {
  return Buffer.concat([Buffer.from([0, 0, 0, text.length]), Buffer.from(text)]);
}

/** The answer to a query must repeat the algorithm that was asked about, and ssh2 would answer `ssh-rsa`. */
export function acceptKeyQuery(query: PublicKeyAuthContext): void {
  if (query.hashAlgo) query.key.algo = `rsa-sha2-${query.hashAlgo.slice(3)}`;
  query.accept();
}

/** `sftp` hangs until the channel is closed, and `scp` fails unless it is given an exit status first. */
export function endChannel(sftp: SFTPWrapper): void {
  const { _protocol, outgoing } = sftp as unknown as Channel;
  if (outgoing.state === "open") _protocol.exitStatus(outgoing.id, 0);
  sftp.end();
}

/** Whether the remote server announced an SFTP extension. ssh2 has no public way to ask. */
export function offersExtension(sftp: SFTPWrapper, name: string): boolean {
  return name in (sftp as unknown as { _extensions: object })._extensions;
}

/** The longest read that ssh2 sends as one request. It sends the parts of a longer one in turn, which is slow. */
export function maxReadBytes(sftp: SFTPWrapper): number {
  return (sftp as unknown as { _maxReadLen: number })._maxReadLen;
}

interface ReadInternals {
  _writeReqid: number;
  _requests: Record<number, { cb: (error?: Error & { code?: number }, data?: Buffer) => void }>;
}

/** `read` insists on a buffer, which `readWithoutCopy` never lets it fill. */
let unusedBuffer = Buffer.alloc(0);

/**
 * Returns the reply's own bytes, and none at the end of the file. ssh2 would copy them to a buffer that was made before
 * the request, and so has become old garbage, which is slow to collect. `length` is at most `maxReadBytes`.
 */
export function readWithoutCopy(sftp: SFTPWrapper, handle: Buffer, offset: number, length: number): Promise<Buffer> {
  const internals = sftp as unknown as ReadInternals;
  if (unusedBuffer.length < length) unusedBuffer = Buffer.alloc(length);
  return new Promise((resolve, reject) => {
    sftp.read(handle, unusedBuffer, 0, length, offset, () => undefined);
    internals._requests[internals._writeReqid] = {
      cb: (error, data = Buffer.alloc(0)) => {
        if (error && error.code !== SSH_FX_EOF) reject(error);
        else if (data.length > length) reject(new Error("the server sent more than was asked for"));
        else resolve(data);
      },
    };
  });
}

/** Counts the replies that wait for the client to open its window. ssh2 would buffer them without limit. */
export function unsentReplies(sftp: SFTPWrapper): number {
  return (sftp as unknown as Channel)._buffer.length;
}
