// HAProxy's PROXY protocol, versions 1 and 2: a balancer names its client before the client's first byte.
import { isIPv4, isIPv6, SocketAddress, type Socket } from "node:net";

export interface ProxyHeader {
  length: number;
  /** Absent if the connection is the balancer's own, as in a health check. */
  address?: string;
}

const V1_START = Buffer.from("PROXY ");
const V1_MAX_BYTES = 107;
const V2_START = Buffer.from("\r\n\r\n\0\r\nQUIT\n");
const V2_FIXED_BYTES = 16;
/** The addresses take 216 at most. The rest is for extensions, which are skipped. */
const V2_MAX_BYTES = 4096;

const V2 = { local: 0x20, proxy: 0x21, unspecified: 0x00, tcp4: 0x11, tcp6: 0x21, unix: 0x31 };

/** Leaves the socket paused at the first byte after the header. Returns `undefined` if it closes first. */
export function readProxyHeader(socket: Socket): Promise<ProxyHeader | undefined> {
  return new Promise((resolve, reject: (error: Error) => void) => {
    let received = Buffer.alloc(0);
    const onData = (chunk: Buffer): void => {
      received = Buffer.concat([received, chunk]);
      try {
        const header = parseProxyHeader(received);
        if (!header) return;
        socket.off("data", onData).pause().unshift(received.subarray(header.length));
        resolve(header);
      } catch (error) {
        socket.off("data", onData);
        reject(error as Error);
      }
    };
    socket.on("data", onData).once("close", () => resolve(undefined));
  });
}

/** Returns `undefined` if more bytes are needed, and throws as soon as the bytes cannot be a header. */
export function parseProxyHeader(bytes: Buffer): ProxyHeader | undefined {
  const beginsAs = (start: Buffer): boolean => bytes.subarray(0, start.length).equals(start.subarray(0, bytes.length));
  if (beginsAs(V1_START)) return parseText(bytes);
  if (beginsAs(V2_START)) return parseBinary(bytes);
  throw new Error("no PROXY header came first");
}

function parseText(bytes: Buffer): ProxyHeader | undefined {
  const end = bytes.subarray(0, V1_MAX_BYTES).indexOf("\r\n");
  if (end < 0 && bytes.length < V1_MAX_BYTES) return undefined;
  if (end < 0) throw new Error(`the PROXY header is longer than ${V1_MAX_BYTES} bytes`);
  const [, family, source = "", destination = "", ...ports] = bytes.toString("latin1", 0, end).split(" ");
  const length = end + 2;
  if (family === "UNKNOWN") return { length };
  const isAddress = (text: string): boolean =>
    family === "TCP4" ? isIPv4(text) : family === "TCP6" && isIPv6(text) && !text.includes("%");
  const isPort = (text: string): boolean => /^\d{1,5}$/.test(text) && Number(text) <= 65_535;
  if (![source, destination].every(isAddress) || ports.length !== 2 || !ports.every(isPort))
    throw new Error("the PROXY header does not give two TCP addresses and ports");
  return { length, address: family === "TCP4" ? source : canonical(source) };
}

function parseBinary(bytes: Buffer): ProxyHeader | undefined {
  if (bytes.length < V2_FIXED_BYTES) return undefined;
  const [command, family, length] = [bytes[12], bytes[13], V2_FIXED_BYTES + bytes.readUInt16BE(14)];
  if (command !== V2.local && command !== V2.proxy)
    throw new Error("the PROXY header has an unknown version or command");
  if (length > V2_MAX_BYTES) throw new Error(`the PROXY header is longer than ${V2_MAX_BYTES} bytes`);
  if (bytes.length < length) return undefined;
  if (command === V2.local || family === V2.unspecified || family === V2.unix) return { length };
  const body = bytes.subarray(V2_FIXED_BYTES, length);
  if (family === V2.tcp4 && body.length >= 12) return { length, address: body.subarray(0, 4).join(".") };
  if (family === V2.tcp6 && body.length >= 36)
    return { length, address: canonical(body.toString("hex", 0, 16).replace(/.{4}(?!$)/g, "$&:")) };
  throw new Error("the PROXY header does not give two TCP addresses and ports");
}

/** One spelling for each address, since the lock-out counts by it. */
function canonical(ipv6: string): string {
  return new SocketAddress({ address: ipv6, family: "ipv6" }).address.replace(/^::ffff:(?=.*\.)/, "");
}
