import { once } from "node:events";
import { connect, type Socket } from "node:net";
import type { KexAlgorithm, ServerHostKeyAlgorithm, SFTPWrapper } from "ssh2";
import SftpClient from "ssh2-sftp-client";
import { parseHostKeyPin, sshFingerprint } from "../../crypto/ssh-keys.js";
import { codeOf, messageOf, RetryableError } from "../../system/errors.js";
import { printable } from "../../system/text.js";
import { loginErrorKind } from "./login-errors.js";
import { allowTrafficDuringRekey, offersExtension, sshClientOf } from "./ssh2-workarounds.js";

export interface RemoteLogin {
  host: string;
  port: number;
  user: string;
  privateKey: Buffer;
  passphrase?: string;
  /** Public keys or SHA256 fingerprints. The server must show one of them. */
  hostKeys: string[];
  /** How long the server may leave a request unanswered. */
  timeoutSeconds: number;
}

interface LoginOptions {
  signal?: AbortSignal;
  /** It blocks the thread for up to minutes. */
  withGroupExchange?: boolean;
}

export interface RemoteSession {
  address: string;
  client: SftpClient;
  sftp: SFTPWrapper;
  offers(extension: string): boolean;
  /** Fails when the connection ends, after which ssh2 never answers some requests, or when the server is silent. */
  ask<Result>(request: () => Promise<Result>): Promise<Result>;
  /** Why the connection has ended, if it has. */
  endedBy(): string | undefined;
  close(): Promise<void>;
}

export class NoSharedKeyExchange extends RetryableError {}

const KEY_EXCHANGES: KexAlgorithm[] = [
  "curve25519-sha256@libssh.org",
  "curve25519-sha256",
  "ecdh-sha2-nistp256",
  "ecdh-sha2-nistp384",
  "ecdh-sha2-nistp521",
  "diffie-hellman-group14-sha256",
  "diffie-hellman-group15-sha512",
  "diffie-hellman-group16-sha512",
  "diffie-hellman-group17-sha512",
  "diffie-hellman-group18-sha512",
];
const GROUP_EXCHANGE = "diffie-hellman-group-exchange-sha256";

/**
 * More than any log-in needs. It stops a server that sends its greeting byte by byte from extending the time-out for
 * ever.
 */
const MAX_LOGIN_ANSWERS = 32;
const GOODBYE_MS = 1000;

const ALGORITHMS_BY_KEY_TYPE: Record<string, ServerHostKeyAlgorithm[]> = {
  "ssh-ed25519": ["ssh-ed25519"],
  "ecdsa-sha2-nistp256": ["ecdsa-sha2-nistp256"],
  "ecdsa-sha2-nistp384": ["ecdsa-sha2-nistp384"],
  "ecdsa-sha2-nistp521": ["ecdsa-sha2-nistp521"],
  "ssh-rsa": ["rsa-sha2-512", "rsa-sha2-256", "ssh-rsa"],
};

const CONNECTION_ERRORS: Record<string, string | undefined> = {
  ECONNREFUSED: "nothing listens there",
  ECONNRESET: "the server hung up",
  ENOTFOUND: "the name is not known",
  EAI_AGAIN: "the name could not be looked up",
};

class UnknownHostKey extends Error {
  constructor(
    readonly type: string,
    readonly fingerprint: string,
  ) {
    super();
  }
}

/**
 * A server may have a host key of each type, and shows one. A fingerprint has no type, so each type is requested in
 * turn.
 */
export async function logIn(login: RemoteLogin, options: LoginOptions): Promise<RemoteSession> {
  const pins = login.hostKeys.map(parseHostKeyPin);
  const fingerprints = pins.map(({ fingerprint }) => fingerprint);
  const untried = new Set(pins.flatMap(({ type }) => type ?? Object.keys(ALGORITHMS_BY_KEY_TYPE)));
  const shown: string[] = [];
  while (untried.size > 0) {
    try {
      return await openSession(login, options, [...untried], fingerprints);
    } catch (error) {
      if (loginErrorKind(error) === "no-shared-host-key") break;
      if (!(error instanceof UnknownHostKey)) throw explain(error, login);
      shown.push(`${error.type} ${error.fingerprint}`);
      if (!untried.delete(error.type)) break;
    }
  }
  const instead = shown.length > 0 ? `It shows ${printable(shown.join(", "))}` : "It has no key of that type";
  throw new RetryableError(
    `${login.host}:${login.port} does not have the pinned host key. ${instead}. Nothing was sent. Pin another key only once the server's owner has confirmed it.`,
  );
}

async function openSession(
  login: RemoteLogin,
  { signal, withGroupExchange }: LoginOptions,
  keyTypes: string[],
  fingerprints: string[],
): Promise<RemoteSession> {
  const { host, port, user, privateKey, passphrase, timeoutSeconds } = login;
  // The socket is ours, so that a hung server can be dropped at any step.
  const socket = connect({ host, port, noDelay: true });
  const { ask, noteAnswer, endedBy } = watch(socket, timeoutSeconds, signal);
  const client = new SftpClient("sftp", {});
  allowTrafficDuringRekey(sshClientOf(client));
  let unknownKey: UnknownHostKey | undefined;
  try {
    await ask(() => once(socket, "connect"));
    const connecting = ask(() =>
      client.connect({
        sock: socket,
        username: user,
        privateKey,
        passphrase,
        readyTimeout: 0,
        algorithms: {
          kex: withGroupExchange ? [...KEY_EXCHANGES, GROUP_EXCHANGE] : KEY_EXCHANGES,
          serverHostKey: keyTypes.flatMap((type) => ALGORITHMS_BY_KEY_TYPE[type] ?? []),
        },
        hostVerifier(key: Buffer): boolean {
          if (fingerprints.includes(sshFingerprint(key))) return true;
          unknownKey = new UnknownHostKey(key.toString("latin1", 4, 4 + key.readUInt32BE()), sshFingerprint(key));
          return false;
        },
      }),
    );
    let answers = 0;
    // The time counts from when ssh2 has dealt with an answer, which in a group exchange takes long.
    const onAnswer = (): void => {
      if (++answers <= MAX_LOGIN_ANSWERS) setImmediate(noteAnswer);
    };
    socket.on("data", onAnswer);
    client.on("ready", () => socket.off("data", onAnswer));
    const sftp = await connecting;
    // The server may end SFTP and keep the connection.
    sftp.on("close", () => socket.destroy()).on("error", () => socket.destroy());
    const close = async (): Promise<void> => {
      const timeout = setTimeout(() => socket.destroy(), GOODBYE_MS);
      await ask(() => client.end()).catch(() => undefined);
      clearTimeout(timeout);
      socket.destroy();
    };
    const offers = (name: string): boolean => offersExtension(sftp, name);
    return { address: `${host}:${port}`, client, sftp, offers, ask, endedBy, close };
  } catch (error) {
    const ending = endedBy();
    socket.destroy();
    throw unknownKey ?? (ending && !loginErrorKind(error) ? new Error(ending) : error);
  }
}

/**
 * The time-out runs only while a request is open, and only replies reset it: a hung server may still send keep-alives.
 */
function watch(
  socket: Socket,
  timeoutSeconds: number,
  signal: AbortSignal | undefined,
): Pick<RemoteSession, "ask" | "endedBy"> & { noteAnswer: () => void } {
  const pending = new Set<(error: Error) => void>();
  let ending: string | undefined;
  const drop = (cause: string): void => {
    ending ??= cause;
    socket.destroy();
  };
  const abort = (): void => drop(messageOf(signal?.reason));
  const silence = setTimeout(() => {
    if (pending.size > 0) drop(`the server was silent for ${timeoutSeconds} seconds`);
  }, timeoutSeconds * 1000);
  const noteAnswer = (): void => {
    if (!ending) silence.refresh();
  };

  signal?.addEventListener("abort", abort);
  if (signal?.aborted) abort();
  socket.on("error", (error) => drop(CONNECTION_ERRORS[codeOf(error) ?? ""] ?? error.message));
  socket.on("end", () => drop("the server hung up"));
  socket.on("close", () => {
    ending ??= "the server hung up";
    clearTimeout(silence);
    signal?.removeEventListener("abort", abort);
    for (const reject of pending) reject(new Error(ending));
  });
  const ask = <Result>(request: () => Promise<Result>): Promise<Result> =>
    new Promise((resolve, reject) => {
      if (ending) return reject(new Error(ending));
      const answer = request();
      if (pending.size === 0) silence.refresh();
      pending.add(reject);
      void answer
        .finally(() => {
          pending.delete(reject);
          noteAnswer();
        })
        .then(resolve, reject);
    });
  return { ask, noteAnswer, endedBy: () => ending };
}

function explain(error: unknown, { host, port, user }: RemoteLogin): RetryableError {
  const cause = messageOf(error).replace(/^(getConnection|sftp): /, "");
  const kind = loginErrorKind(error);
  if (kind === "refused") {
    return new RetryableError(
      `${host}:${port} refused the log-in as ${user}. Have its owner check the user name, the public key and the allowed addresses.`,
    );
  }
  const message = printable(`Could not connect to ${host}:${port}: ${cause}.`);
  return kind === "no-shared-key-exchange" ? new NoSharedKeyExchange(message) : new RetryableError(message);
}
