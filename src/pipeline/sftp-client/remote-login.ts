import { once } from "node:events";
import { connect } from "node:net";
import type { AuthHandlerMiddleware, SFTPWrapper } from "ssh2";
import SftpClient from "ssh2-sftp-client";
import type { RemoteUse } from "../../config/remote-server.js";
import { ALGORITHM_SETS, type Algorithms } from "../../config/ssh-policy.js";
import { parseHostKeyPin, sshFingerprint } from "../../crypto/ssh-keys.js";
import { messageOf, RetryableError } from "../../system/errors.js";
import { printable } from "../../system/text.js";
import { loginErrorKind } from "./login-errors.js";
import {
  algorithmsToOffer,
  describeMismatches,
  hostKeyTypes,
  mismatchesWith,
  withExceptions,
  type Mismatch,
} from "./remote-algorithms.js";
import { Authentication, type Credentials } from "./remote-credentials.js";
import { PasswordRefused } from "./remote-refusal.js";
import { HUNG_UP, watchSocket, type SocketWatch } from "./socket-watch.js";
import { allowTrafficDuringRekey, offersExtension, onServerOffer, sshClientOf } from "./ssh2-workarounds.js";

export interface RemoteLogin extends Credentials {
  host: string;
  port: number;
  /** Public keys or SHA256 fingerprints. The server must show one of them. */
  hostKeys: string[];
  /** How long the server may leave a request unanswered. */
  timeoutSeconds: number;
  /** The default is the set `compatible`. */
  policy?: Algorithms;
  allowAlgorithms?: string[];
  /** The group of settings that a message may point to. */
  use?: RemoteUse;
}

interface LoginOptions {
  signal?: AbortSignal;
  /** It blocks the thread for up to minutes. */
  withGroupExchange?: boolean;
}

export interface RemoteSession extends Pick<SocketWatch, "ask" | "endedBy"> {
  address: string;
  client: SftpClient;
  sftp: SFTPWrapper;
  offers(extension: string): boolean;
  close(): Promise<void>;
}

export class NoSharedKeyExchange extends RetryableError {}

/**
 * More than any log-in needs. It stops a server that sends its greeting byte by byte from extending the time-out for
 * ever.
 */
const MAX_LOGIN_ANSWERS = 32;
const GOODBYE_MS = 1000;

/** What a log-in has met so far, which explains its failure better than ssh2's error does. */
interface Progress {
  authentication: Authentication;
  mismatches: Mismatch[];
  unknownKey?: UnknownHostKey;
  /** Why the hub would not go on with the server's questions. */
  unanswered?: string;
  isLoggedIn?: boolean;
}

class NoSuchHostKey extends Error {}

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
  const usable = hostKeyTypes(usableWith(login));
  const untried = new Set(pins.flatMap(({ type }) => type ?? usable).filter((type) => usable.includes(type)));
  if (untried.size === 0) {
    if (!pins.some(({ type }) => type === "ssh-dss")) {
      throw new RetryableError(
        `sftp.remoteAlgorithms allows no algorithm for the pinned host key of ${login.host}:${login.port}. Allow one, or pin another key.`,
      );
    }
    const advice = login.use ? `Add ssh-dss to ${login.use}.allowAlgorithms, or pin` : "Pin";
    throw new RetryableError(`The pinned host key of ${login.host}:${login.port} is DSA. ${advice} a newer key.`);
  }
  const shown: string[] = [];
  while (untried.size > 0) {
    try {
      return await openSession(login, options, [...untried], fingerprints);
    } catch (error) {
      if (error instanceof NoSuchHostKey) break;
      if (!(error instanceof UnknownHostKey)) throw error;
      shown.push(`${error.type} ${error.fingerprint}`);
      if (!untried.delete(error.type)) break;
    }
  }
  const instead = shown.length > 0 ? `It shows ${printable(shown.join(", "))}` : "It has no key of that type";
  throw new RetryableError(
    `${login.host}:${login.port} does not have the pinned host key. ${instead}. Nothing was sent. Pin another key only once the server's owner has confirmed it.`,
  );
}

function usableWith({ policy = ALGORITHM_SETS.compatible, allowAlgorithms = [] }: RemoteLogin): Algorithms {
  return withExceptions(policy, allowAlgorithms);
}

async function openSession(
  login: RemoteLogin,
  { signal, withGroupExchange = false }: LoginOptions,
  keyTypes: string[],
  fingerprints: string[],
): Promise<RemoteSession> {
  const { host, port, user, timeoutSeconds } = login;
  const usable = usableWith(login);
  // The socket is ours, so that a hung server can be dropped at any step.
  const socket = connect({ host, port, noDelay: true });
  const { ask, noteAnswer, endedBy } = watchSocket(socket, timeoutSeconds, signal);
  const client = new SftpClient("sftp", {});
  const ssh = sshClientOf(client);
  allowTrafficDuringRekey(ssh);
  const giveUp = (cause: string): void => {
    progress.unanswered = cause;
    socket.destroy();
  };
  const progress: Progress = { authentication: new Authentication(login, giveUp), mismatches: [] };
  ssh.on("change password", () => giveUp("The password has expired, and the hub does not choose a new one."));
  ssh.on("ready", () => (progress.isLoggedIn = true));
  const authHandler: AuthHandlerMiddleware = (wanted, isPartlyIn) => progress.authentication.next(wanted, isPartlyIn);
  try {
    await ask(() => once(socket, "connect"));
    const connecting = ask(() => {
      const connected = client.connect({
        sock: socket,
        username: user,
        authHandler,
        readyTimeout: 0,
        algorithms: algorithmsToOffer(usable, keyTypes, withGroupExchange),
        hostVerifier(key: Buffer): boolean {
          if (fingerprints.includes(sshFingerprint(key))) return true;
          const type = key.toString("latin1", 4, 4 + key.readUInt32BE());
          progress.unknownKey = new UnknownHostKey(type, sshFingerprint(key));
          return false;
        },
      });
      onServerOffer(ssh, (kexInit, ours) => (progress.mismatches = mismatchesWith(kexInit, ours, usable, keyTypes)));
      return connected;
    });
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
    throw progress.unknownKey ?? explain(error, ending, login, progress);
  }
}

function explain(error: unknown, ending: string | undefined, login: RemoteLogin, progress: Progress): Error {
  const { host, port, user, use, allowAlgorithms = [] } = login;
  const { authentication, mismatches, unanswered, isLoggedIn } = progress;
  const kind = loginErrorKind(error);
  const unreachable = (cause: string): string => printable(`Could not connect to ${host}:${port}: ${cause}.`);
  if (mismatches.length > 0) {
    const setting = use && `${use}.allowAlgorithms`;
    return new RetryableError(unreachable(describeMismatches(mismatches, allowAlgorithms, setting)));
  }
  if (kind === "no-shared-host-key") return new NoSuchHostKey();
  const said = authentication.quote(messageOf(error).replace(/^(getConnection|sftp): /, ""));
  if (kind === "no-shared-key-exchange") return new NoSharedKeyExchange(unreachable(said));

  // Some servers answer a wrong password by hanging up.
  const isCutOff = authentication.hasSentPassword && !isLoggedIn && (ending ?? HUNG_UP) === HUNG_UP;
  if (kind !== "refused" && !unanswered && !isCutOff) return new RetryableError(unreachable(ending ?? said));
  const how = kind === "refused" || unanswered ? "" : ` (${ending ?? said})`;
  const advice = unanswered ?? authentication.advice(use && `${use}.password`);
  const message = printable(`${host}:${port} refused the log-in as ${user}${how}. ${advice}`);
  return authentication.hasSentPassword ? new PasswordRefused(message) : new RetryableError(message);
}
