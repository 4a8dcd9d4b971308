import { once } from "node:events";
import { createServer, type AddressInfo, type Server, type Socket } from "node:net";
import { hostname } from "node:os";
import ssh2, { type Connection } from "ssh2";
import type { Logger } from "pino";
import type { Site } from "../../site/site.js";
import type { Cluster } from "../../pipeline/cluster/cluster.js";
import type { Timers } from "../../system/timers.js";
import type { Intake } from "../../pipeline/intake/intake.js";
import { codeOf, messageOf, UserError } from "../../system/errors.js";
import { AccessLog } from "../../pipeline/mailbox/access-log.js";
import { ALGORITHMS, describeMismatch } from "./algorithms.js";
import { Lockout } from "../auth/lockout.js";
import { isAllowed } from "../auth/address-ranges.js";
import { decideLogin, whyRevoked, type Login, type LoginDecision } from "./login.js";
import { readProxyHeader } from "./proxy-protocol.js";
import type { MailboxQuota } from "../../pipeline/intake/upload/quota.js";
import { serveSession } from "./request-handler.js";
import { denied } from "../../pipeline/mailbox/errors.js";
import { openPrivateSshKey } from "../../crypto/ssh-private-keys.js";
import {
  acceptKeyQuery,
  allowTrafficDuringRekey,
  announceSignatureAlgorithms,
  onOffers,
} from "../../pipeline/sftp-client/ssh2-workarounds.js";

const MAX_ATTEMPTS_PER_CONNECTION = 32;
const PING_SECONDS = 15;
/** However short `limits.idleUploadSeconds` is, a client has time to answer. */
const MIN_UNANSWERED_PINGS = 3;
const CONFIG_CHECK_MS = 2000;
const MAX_REASON_LENGTH = 4000;

interface Visitor {
  socket: Socket;
  /** Behind a balancer, the one that its header names. */
  address: string;
  client?: string;
  /** The user name of the last attempt, and why it failed. */
  failure?: { partner: string } & Extract<LoginDecision, { kind: "refused" }>;
  login?: Login;
  isRevoked?: boolean;
  /** Why the connection ended, unless the client simply left. The first cause is the true one. */
  cause?: string;
}

interface SftpServerDeps {
  readonly site: Site;
  readonly log: Logger;
  readonly cluster: Cluster | undefined;
  readonly timers: Timers;
  /** Counts since the start, for the metrics. */
  readonly logins: { sftp: { succeeded: number; failed: number } };
}

/** Lets partners log in by key, and gives them SFTP and nothing else: ssh2 refuses whatever has no listener. */
export class SftpServer {
  private readonly listener: Server;
  private ssh: ssh2.Server;
  private readonly visitors = new Map<string, Visitor>();
  private readonly sessions = new Map<Promise<void>, string>();
  private readonly access: AccessLog;
  private readonly lockout: Lockout;

  constructor(
    private readonly context: SftpServerDeps,
    private readonly intake: Intake,
    private readonly quota: MailboxQuota,
    /** Reads the configuration again if it has changed, so that a partner can log in right after it was added. */
    private readonly refresh: () => Promise<void>,
  ) {
    const { site, log } = context;
    this.access = new AccessLog(site.paths.logs, log, site.isShared ? hostname() : undefined);
    this.lockout = new Lockout(() => context.site.config.limits, "sftp", context.cluster?.membership);

    this.ssh = this.newSshServer();
    // The socket is ours first, so that a lock-out and the time limit also cover a client that never says a word.
    this.listener = createServer({ noDelay: true, keepAlive: true }, (socket) => this.admit(socket));
  }

  async listen(port = this.context.site.config.sftp.port): Promise<AddressInfo> {
    const { host } = this.context.site.config.sftp;
    try {
      await once(this.listener.listen(port, host), "listening");
    } catch (error) {
      const cause = codeOf(error) === "EADDRINUSE" ? "another program has that port" : messageOf(error);
      throw new UserError(`SFTP cannot listen on ${host}:${port}: ${cause}. Change sftp.host or sftp.port.`);
    }
    this.listener.on("error", (error) => this.context.log.error({ cause: error.message }, "sftp listener error"));
    return this.listener.address() as AddressInfo;
  }

  /** Ends the sessions that the hub's new configuration would not let in. Later connections get its host keys. */
  reconfigure(): void {
    const { config } = this.context.site;
    for (const visitor of this.visitors.values()) {
      const reason = visitor.login && whyRevoked(visitor.login, config);
      if (!reason) continue;
      visitor.isRevoked = true;
      drop(visitor, reason);
    }
    // With the server turned off for the next start, nothing has checked the host keys.
    if (config.sftp.enabled) this.ssh = this.newSshServer();
  }

  async close(): Promise<void> {
    this.listener.close();
    await Promise.all(
      [...this.visitors.values()].map((visitor) => {
        const closed = new Promise((resolve) => visitor.socket.once("close", resolve));
        drop(visitor, "the hub is stopping");
        return closed;
      }),
    );
    await Promise.all(this.sessions.keys());
    await this.access.flushed();
  }

  private newSshServer(): ssh2.Server {
    const { config, keys } = this.context.site;
    // A client that is blocked on its own input, as curl is on a pipe, answers no ping. It gets an upload's time.
    const pings = Math.max(Math.ceil(config.limits.idleUploadSeconds / PING_SECONDS), MIN_UNANSWERED_PINGS);
    const settings = {
      hostKeys: config.sftp.hostKeys.map((path) => openPrivateSshKey(keys.file(path)).privateKey),
      ident: "batchdock",
      algorithms: ALGORITHMS,
      keepaliveInterval: PING_SECONDS * 1000,
      keepaliveCountMax: pings,
    };
    return new ssh2.Server(settings, (connection, { ip, port, header }) => {
      const visitor = this.visitors.get(`${ip}/${port}`);
      // ssh2 would only half-close it, and a client that has hung never closes the other half.
      connection.on("error", (error) => visitor && drop(visitor, causeOf(error, visitor)));
      if (!visitor) return void connection.end();
      visitor.client = header.versions.software;
      this.greet(connection, visitor);
    });
  }

  private admit(socket: Socket): void {
    socket.on("error", () => socket.destroy());
    const { sftp, limits } = this.context.site.config;
    const key = `${socket.remoteAddress ?? ""}/${socket.remotePort ?? 0}`;
    const visitor: Visitor = { socket, address: (socket.remoteAddress ?? "").replace(/^::ffff:/, "") };
    let awaitsHeader = isAllowed(visitor.address, sftp.proxyFrom);
    let headerBytes = 0;
    this.visitors.set(key, visitor);
    const timer = setTimeout(() => {
      if (!visitor.login) drop(visitor, `no ${awaitsHeader ? "PROXY header" : "log-in"} in time (limits.loginSeconds)`);
    }, limits.loginSeconds * 1000);
    socket.once("close", () => {
      clearTimeout(timer);
      this.visitors.delete(key);
      // ssh2 hangs up on these without a word.
      if (!awaitsHeader && !visitor.client && socket.bytesRead > headerBytes)
        visitor.cause ??= "the client did not begin with an SSH 2 greeting";
      this.seeOut(visitor);
    });
    if (!awaitsHeader) return this.startSsh(visitor);
    readProxyHeader(socket).then(
      (header) => {
        if (!header) return;
        awaitsHeader = false;
        headerBytes = header.length;
        visitor.address = header.address ?? visitor.address;
        this.startSsh(visitor);
      },
      (error: unknown) => drop(visitor, `${messageOf(error)} (sftp.proxyFrom)`),
    );
  }

  private startSsh(visitor: Visitor): void {
    if (this.lockout.isLockedOut(visitor.address)) drop(visitor, "too many failed log-ins (limits.failedLogins)");
    else this.ssh.injectSocket(visitor.socket);
  }

  /** A connection that never tried to log in, such as a health check or `ssh-keyscan`, is no failure. */
  private seeOut({ address, client, failure, login, cause }: Visitor): void {
    if (login) return this.access.record({ event: "logout", address, partner: login.partner.id, reason: cause });
    if (cause) this.access.record({ event: "connection-refused", address, client, reason: cause });
    if (!failure) return;
    this.lockout.recordFailure(address);
    this.context.logins.sftp.failed++;
    const { partner, reason, key } = failure;
    this.access.record({ event: "login-failed", address, partner: partner.slice(0, 64), key, client, reason });
  }

  private greet(connection: Connection, visitor: Visitor): void {
    const { address, client, socket } = visitor;
    announceSignatureAlgorithms(connection);
    allowTrafficDuringRekey(connection);
    onOffers(connection, (kexInit, offer) => (visitor.cause ??= describeMismatch(kexInit, offer)));
    let attempts = 0;
    connection.on("authentication", (attempt) => {
      const answer = async (): Promise<void> => {
        if (++attempts > MAX_ATTEMPTS_PER_CONNECTION)
          return drop(visitor, `more than ${MAX_ATTEMPTS_PER_CONNECTION} attempts to log in`);
        await this.refresh();
        if (socket.destroyed) return;
        const decision = decideLogin(attempt, address, this.context.site.config);
        if (decision.kind === "refused") {
          if (!visitor.failure?.telling) visitor.failure = { partner: attempt.username, ...decision };
          attempt.reject(["publickey"]);
        } else if (decision.kind === "worth signing") {
          if (attempt.method === "publickey") acceptKeyQuery(attempt);
        } else if (this.hasRoomFor(decision.login.partner.id, address, "connections")) {
          const { partner, key } = (visitor.login = decision.login);
          this.access.record({ event: "login", address, partner: partner.id, key, client });
          this.watchConfiguration();
          this.context.logins.sftp.succeeded++;
          attempt.accept();
        } else {
          visitor.failure = undefined;
          connection.end();
        }
      };
      answer().catch((error: unknown) => {
        this.context.log.error({ address, cause: messageOf(error) }, "sftp log-in error");
        drop(visitor, "the hub could not check the log-in; its log has the cause");
      });
    });
    connection.on("session", (accept) => {
      accept().on("sftp", (acceptSftp, reject) => {
        const partnerId = visitor.login?.partner.id;
        if (!partnerId || !this.hasRoomFor(partnerId, address, "channels")) return reject();
        const { context, intake, access, quota } = this;
        const checkLogin = async (): Promise<void> => {
          await this.refresh();
          if (visitor.isRevoked) throw denied("This log-in has been revoked");
        };
        const session = { context, intake, access, quota, partnerId, address, checkLogin };
        const sftp = acceptSftp().on("error", ({ message }: Error) => {
          access.record({ event: "refused", address, partner: partnerId, reason: `SFTP error: ${message}` });
        });
        const ended = serveSession(sftp, socket, session);
        this.sessions.set(ended, partnerId);
        void ended.then(() => this.sessions.delete(ended));
      });
    });
  }

  /** While anyone is logged in, so that a revoked session ends even if it is idle or in the middle of a transfer. */
  private watchConfiguration(): void {
    const { timers } = this.context;
    if (timers.isSet("sftp-configuration") || ![...this.visitors.values()].some(({ login }) => login)) return;
    timers.set("sftp-configuration", CONFIG_CHECK_MS, () => void this.refresh().then(() => this.watchConfiguration()));
  }

  /** One connection can carry many SFTP channels, so the limit holds for both. */
  private hasRoomFor(partnerId: string, address: string, kind: "connections" | "channels"): boolean {
    const owners =
      kind === "channels" ? [...this.sessions.values()] : [...this.visitors.values()].map((v) => v.login?.partner.id);
    const limit = this.context.site.config.limits.sessionsPerPartner;
    if (owners.filter((owner) => owner === partnerId).length < limit) return true;
    const reason = `the partner has ${limit} sessions already (limits.sessionsPerPartner)`;
    this.access.record({ event: "connection-refused", address, partner: partnerId, reason });
    return false;
  }
}

function drop(visitor: Visitor, cause: string | undefined): void {
  visitor.cause ??= cause?.slice(0, MAX_REASON_LENGTH);
  visitor.socket.destroy();
}

function causeOf(error: Error & { level?: string }, { socket, login, failure }: Visitor): string | undefined {
  if (error.level === "client-timeout")
    return "the client sent nothing and answered no ping (limits.idleUploadSeconds)";
  // This is how health checks leave, and some clients whose log-in has failed.
  if (!login && (failure || error.level === "socket")) return undefined;
  // The last words to a client that has said goodbye may find it gone.
  if ("syscall" in error)
    return socket.writableEnded || socket.readableEnded ? undefined : `the connection broke: ${error.message}`;
  // A session ends the socket with its reason.
  if (error.level === "socket") return error.message;
  const isDisconnect = "code" in error && typeof error.code === "number";
  return `${isDisconnect ? "the client disconnected" : "SSH error"}: ${error.message}`;
}
