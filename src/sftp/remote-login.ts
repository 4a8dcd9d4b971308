import { once } from "node:events";
import { connect } from "node:net";
import type { ServerHostKeyAlgorithm, SFTPWrapper } from "ssh2";
import SftpClient from "ssh2-sftp-client";
import { parseHostKeyPin, sshFingerprint } from "../crypto/ssh-keys.js";
import { codeOf, messageOf, UserError } from "../system/errors.js";
import { printable } from "../system/text.js";
import { offersExtension } from "./ssh2-workarounds.js";

export interface RemoteLogin {
  host: string;
  port: number;
  user: string;
  privateKey: Buffer;
  passphrase?: string;
  /** Public keys or SHA256 fingerprints. The server must show one of them. */
  hostKeys: string[];
  /** How long the server may stay silent. */
  timeoutSeconds: number;
  signal?: AbortSignal;
}

export interface RemoteSession {
  client: SftpClient;
  sftp: SFTPWrapper;
  offers(extension: string): boolean;
  /** ssh2 never answers some requests once the connection has gone. */
  whileConnected<Result>(request: () => Promise<Result>): Promise<Result>;
  /** Why the connection has ended, if it has. */
  endedBy(): string | undefined;
  close(): Promise<void>;
}

const ALGORITHMS_BY_KEY_TYPE: Record<string, ServerHostKeyAlgorithm[]> = {
  "ssh-ed25519": ["ssh-ed25519"],
  "ecdsa-sha2-nistp256": ["ecdsa-sha2-nistp256"],
  "ecdsa-sha2-nistp384": ["ecdsa-sha2-nistp384"],
  "ecdsa-sha2-nistp521": ["ecdsa-sha2-nistp521"],
  "ssh-rsa": ["rsa-sha2-512", "rsa-sha2-256", "ssh-rsa"],
};

const CONNECTION_FAULTS: Record<string, string | undefined> = {
  ECONNREFUSED: "nothing listens there",
  ECONNRESET: "the server hung up",
  ENOTFOUND: "the name is not known",
  EAI_AGAIN: "the name could not be looked up",
  ABORT_ERR: "batchdock is stopping",
};

class UnknownHostKey extends Error {
  constructor(
    readonly type: string,
    readonly fingerprint: string,
  ) {
    super();
  }
}

/** A server has a host key of each type and shows one. A fingerprint does not tell its type, so each is asked for. */
export async function logIn(login: RemoteLogin): Promise<RemoteSession> {
  const pins = login.hostKeys.map(parseHostKeyPin);
  const fingerprints = pins.map(({ fingerprint }) => fingerprint);
  const untried = new Set(pins.flatMap(({ type }) => type ?? Object.keys(ALGORITHMS_BY_KEY_TYPE)));
  const shown: string[] = [];
  while (untried.size > 0) {
    try {
      return await openSession(login, [...untried], fingerprints);
    } catch (error) {
      if (messageOf(error).includes("no matching host key")) break;
      if (!(error instanceof UnknownHostKey)) throw explain(error, login);
      shown.push(`${error.type} ${error.fingerprint}`);
      if (!untried.delete(error.type)) break;
    }
  }
  const instead = shown.length > 0 ? `It shows ${printable(shown.join(", "))}` : "It has no key of that type";
  throw new UserError(
    `${login.host}:${login.port} does not have the pinned host key. ${instead}. Nothing was sent. Pin another key only once the server's owner has confirmed it.`,
  );
}

async function openSession(login: RemoteLogin, keyTypes: string[], fingerprints: string[]): Promise<RemoteSession> {
  const { host, port, user, privateKey, passphrase, timeoutSeconds, signal } = login;
  // The socket is ours, so that one time limit covers every step and a hung server can be dropped.
  const socket = connect({ host, port, noDelay: true, timeout: timeoutSeconds * 1000 });
  const abort = (): void => void socket.destroy(Object.assign(new Error(), { code: "ABORT_ERR" }));
  signal?.addEventListener("abort", abort);
  let ending: string | undefined;
  socket.on("timeout", () => socket.destroy(new Error(`the server was silent for ${timeoutSeconds} seconds`)));
  socket.on("error", (error) => (ending ??= CONNECTION_FAULTS[codeOf(error) ?? ""] ?? error.message));
  socket.on("end", () => (ending ??= "the server hung up"));
  const pending = new Set<(error: Error) => void>();
  socket.on("close", () => {
    ending ??= "the server hung up";
    signal?.removeEventListener("abort", abort);
    for (const reject of pending) reject(new Error(ending));
  });
  const whileConnected = <Result>(request: () => Promise<Result>): Promise<Result> =>
    new Promise((resolve, reject) => {
      if (ending) return reject(new Error(ending));
      pending.add(reject);
      void request()
        .then(resolve, reject)
        .finally(() => pending.delete(reject));
    });

  const client = new SftpClient("sftp", {});
  let unknownKey: UnknownHostKey | undefined;
  try {
    await whileConnected(() => once(socket, "connect"));
    const sftp = await whileConnected(() =>
      client.connect({
        sock: socket,
        username: user,
        privateKey,
        passphrase,
        readyTimeout: 0,
        algorithms: { serverHostKey: keyTypes.flatMap((type) => ALGORITHMS_BY_KEY_TYPE[type] ?? []) },
        hostVerifier(key: Buffer): boolean {
          if (fingerprints.includes(sshFingerprint(key))) return true;
          unknownKey = new UnknownHostKey(key.toString("latin1", 4, 4 + key.readUInt32BE()), sshFingerprint(key));
          return false;
        },
      }),
    );
    // The server may end SFTP and keep the connection.
    sftp.on("close", () => socket.destroy()).on("error", () => socket.destroy());
    const close = async (): Promise<void> => {
      await whileConnected(() => client.end()).catch(() => undefined);
      socket.destroy();
    };
    return {
      client,
      sftp,
      offers: (name) => offersExtension(sftp, name),
      whileConnected,
      endedBy: () => ending,
      close,
    };
  } catch (error) {
    const isTelling = /authentication methods failed|no matching/.test(messageOf(error));
    const cause = unknownKey ?? (ending && !isTelling ? new Error(ending) : error);
    socket.destroy();
    throw cause;
  }
}

function explain(error: unknown, { host, port, user }: RemoteLogin): UserError {
  const cause = messageOf(error).replace(/^(getConnection|sftp): /, "");
  return new UserError(
    cause.includes("authentication methods failed")
      ? `${host}:${port} refused the log-in as ${user}. Have its owner check the user name, the public key and the allowed addresses.`
      : printable(`Could not connect to ${host}:${port}: ${cause}.`),
  );
}
