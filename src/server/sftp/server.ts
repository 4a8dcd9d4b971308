import { once } from "node:events";
import { createServer, type AddressInfo, type Server, type Socket } from "node:net";
import ssh2, { type AuthContext, type Connection } from "ssh2";
import type { Cluster } from "../../pipeline/cluster/cluster.js";
import type { Db } from "../../store/tables.js";
import type { Timers } from "../../system/timers.js";
import type { Intake } from "../../pipeline/intake/intake.js";
import { codeOf, messageOf, UserError } from "../../system/errors.js";
import { AccessLog } from "../../pipeline/mailbox/access-log.js";
import { negotiate, type Handshake } from "./algorithms.js";
import { Lockout } from "../auth/lockout.js";
import { isAllowed } from "../auth/address-ranges.js";
import { Authentication, type LoginFailure } from "./authentication.js";
import { methodsOf, SUSPENDED, whyRevoked, type Login } from "./login.js";
import { LoginKeyUses, type LoginKeyUsesDeps } from "./login-key-uses.js";
import { readProxyHeader } from "./proxy-protocol.js";
import type { MailboxQuota } from "../../pipeline/intake/upload/quota.js";
import { serveSession } from "./request-handler.js";
import { denied } from "../../pipeline/mailbox/errors.js";
import { openPrivateSshKey } from "../../crypto/ssh-private-keys.js";
import { allowRepeatedServiceRequest, allowTrafficDuringRekey } from "../../pipeline/sftp-client/ssh2-workarounds.js";
import { forSsh2 } from "../../pipeline/sftp-client/remote-algorithms.js";
import { GROUP_EXCHANGE } from "../../config/ssh-policy.js";
import type { Config } from "../../config/schema.js";
import { noteSshClient } from "../../site/ssh-clients.js";
import { KeyedQueue } from "../../system/keyed-queue.js";
import { surplusLogin, type PendingLogin } from "./pending-logins.js";
import type { SftpSessionDeps } from "./session.js";

const MAX_ATTEMPTS_PER_CONNECTION = 32;
const PING_SECONDS = 15;
/** However short `limits.idleUploadSeconds` is, a client has time to answer. */
const MIN_UNANSWERED_PINGS = 3;
const CONFIG_CHECK_MS = 2000;
const MAX_REASON_LENGTH = 4000;

/** One TCP connection, before or after its log-in. */
interface Peer extends PendingLogin {
  socket: Socket;
  /** Behind a load balancer, the address from the PROXY header. */
  address: string;
  handshake?: Handshake;
  authentication?: Authentication;
  login?: Login;
  isRevoked?: boolean;
  /** Why the connection ended, unless the client simply left. Only the first cause is recorded. */
  cause?: string;
}

interface SftpServerDeps extends SftpSessionDeps, LoginKeyUsesDeps {
  readonly cluster: Cluster | undefined;
  readonly db: Db;
  readonly timers: Timers;
  /** Counts since the start, for the metrics. */
  readonly logins: { sftp: { succeeded: number; failed: number } };
}

/** Lets partners log in, and gives them SFTP and nothing else: ssh2 refuses whatever has no listener. */
export class SftpServer {
  private readonly listener: Server;
  private ssh: ssh2.Server;
  private readonly peers = new Map<string, Peer>();
  private readonly sessions = new Map<Promise<void>, string>();
  private readonly access: AccessLog;
  private readonly lockout: Lockout;
  private readonly clientNotes = new KeyedQueue();
  private readonly keyUses: LoginKeyUses;

  constructor(
    private readonly hub: SftpServerDeps,
    private readonly intake: Intake,
    private readonly quota: MailboxQuota,
    /** Reads the configuration again if it has changed, so that a partner can log in right after it was added. */
    private readonly refresh: () => Promise<void>,
  ) {
    this.access = new AccessLog(hub);
    this.lockout = new Lockout(() => hub.site.config.limits, "sftp", hub.cluster?.membership);
    this.keyUses = new LoginKeyUses(hub);

    this.ssh = this.newSshServer();
    // Accept the socket before ssh2 does, so that the lock-out and the time limit also cover a client that sends nothing.
    this.listener = createServer({ noDelay: true, keepAlive: true }, (socket) => this.acceptSocket(socket));
  }

  async listen(port = this.hub.site.config.sftp.port): Promise<AddressInfo> {
    const { host } = this.hub.site.config.sftp;
    await this.access.open();
    try {
      await once(this.listener.listen(port, host), "listening");
    } catch (error) {
      await this.access.close();
      const cause = codeOf(error) === "EADDRINUSE" ? "another program has that port" : messageOf(error);
      throw new UserError(`SFTP cannot listen on ${host}:${port}: ${cause}. Change sftp.host or sftp.port.`);
    }
    this.listener.on("error", (error) => this.hub.log.error({ cause: error.message }, "sftp listener error"));
    return this.listener.address() as AddressInfo;
  }

  /** Ends the sessions that the hub's new configuration would not let in. Later connections get its host keys. */
  reconfigure(): void {
    const { config } = this.hub.site;
    for (const peer of this.peers.values()) this.dropIfRevoked(peer);
    // With the server turned off for the next start, nothing has checked the host keys.
    if (config.sftp.enabled) this.ssh = this.newSshServer();
  }

  async close(): Promise<void> {
    this.listener.close();
    await Promise.all(
      [...this.peers.values()].map((peer) => {
        const closed = new Promise((resolve) => peer.socket.once("close", resolve));
        drop(peer, "the hub is stopping");
        return closed;
      }),
    );
    await Promise.all(this.sessions.keys());
    await this.clientNotes.idle();
    await this.keyUses.idle();
    await this.access.close();
  }

  private newSshServer(): ssh2.Server {
    const { config, keys } = this.hub.site;
    // A client that is blocked on its own input, as curl is on a pipe, answers no ping. Allow it as long as an idle upload.
    const pings = Math.max(Math.ceil(config.limits.idleUploadSeconds / PING_SECONDS), MIN_UNANSWERED_PINGS);
    const { algorithms, banner } = config.sftp;
    const settings = {
      hostKeys: config.sftp.hostKeys.map((path) => openPrivateSshKey(keys.file(path)).privateKey),
      ident: "batchdock",
      algorithms: forSsh2({ ...algorithms, kex: algorithms.kex.filter((name) => name !== GROUP_EXCHANGE) }),
      banner: banner?.replace(/\r?\n/g, "\r\n"),
      keepaliveInterval: PING_SECONDS * 1000,
      keepaliveCountMax: pings,
    };
    return new ssh2.Server(settings, (connection, { ip, port, header }) => {
      const peer = this.peers.get(`${ip}/${port}`);
      // ssh2 would only half-close it, and a client that has hung never closes the other half.
      connection.on("error", (error) => peer && drop(peer, causeOf(error, peer)));
      if (!peer) return void connection.end();
      peer.client = header.versions.software;
      this.handleConnection(connection, peer, config);
    });
  }

  private acceptSocket(socket: Socket): void {
    socket.on("error", () => socket.destroy());
    const { sftp, limits } = this.hub.site.config;
    const key = `${socket.remoteAddress ?? ""}/${socket.remotePort ?? 0}`;
    const address = (socket.remoteAddress ?? "").replace(/^::ffff:/, "");
    const peer: Peer = { socket, address, awaitsHeader: isAllowed(address, sftp.proxyFrom) };
    let headerBytes = 0;
    this.peers.set(key, peer);
    const timer = setTimeout(() => {
      if (!peer.login) drop(peer, `no ${peer.awaitsHeader ? "PROXY header" : "log-in"} in time (limits.loginSeconds)`);
    }, limits.loginSeconds * 1000);
    socket.once("close", () => {
      clearTimeout(timer);
      this.peers.delete(key);
      // ssh2 closes these connections without reporting an error.
      if (!peer.awaitsHeader && !peer.client && socket.bytesRead > headerBytes)
        peer.cause ??= "the client did not begin with an SSH 2 greeting";
      this.recordDisconnect(peer);
    });
    if (!peer.awaitsHeader) return this.startSsh(peer);
    this.makeRoomFor(peer);
    readProxyHeader(socket).then(
      (header) => {
        if (!header) return;
        peer.awaitsHeader = false;
        headerBytes = header.length;
        peer.address = header.address ?? peer.address;
        this.startSsh(peer);
      },
      (error: unknown) => drop(peer, `${messageOf(error)} (sftp.proxyFrom)`),
    );
  }

  private startSsh(peer: Peer): void {
    if (this.dropIfLockedOut(peer)) return;
    this.makeRoomFor(peer);
    if (!peer.socket.destroyed) this.ssh.injectSocket(peer.socket);
  }

  private makeRoomFor(newcomer: Peer): void {
    const pending = [...this.peers.values()].filter(({ login, socket }) => !login && !socket.destroyed);
    const surplus = surplusLogin(pending, newcomer, this.hub.site.config);
    if (surplus) drop(surplus.peer, surplus.reason);
  }

  private dropIfRevoked(peer: Peer): void {
    const reason = peer.login && whyRevoked(peer.login, this.hub.site, this.hub.clock.now());
    if (!reason) return;
    peer.isRevoked = true;
    drop(peer, reason);
  }

  /** An old key's last day ends with no change of the configuration. */
  private dropEndedKeys(): void {
    const { partners } = this.hub.site.config;
    for (const peer of this.peers.values())
      if (peer.login?.key && partners.get(peer.login.partner.id)?.oldKeys.length) this.dropIfRevoked(peer);
  }

  private dropIfLockedOut(peer: Peer): boolean {
    const isLockedOut = this.lockout.isLockedOut(peer.address);
    if (isLockedOut) drop(peer, "too many failed log-ins (limits.failedLogins)");
    return isLockedOut;
  }

  private recordDisconnect({ address, client, authentication, login, cause }: Peer): void {
    if (login) return this.access.record({ event: "logout", address, partner: login.partner.id, reason: cause });
    if (cause) this.access.record({ event: "connection-refused", address, client, reason: cause });
    authentication?.end();
  }

  private recordLogin({ address, client, handshake }: Peer, login: Login): void {
    const partner = login.partner.id;
    const { fingerprint: key, signature } = login.key ?? {};
    const algorithms = [...(handshake?.agreed ?? []), ...(signature ? [signature] : [])].join(" ");
    this.access.record({ event: "login", address, partner, method: methodsOf(login), key, client, algorithms });
    if (!handshake?.offer) return;
    const day = new Date().toISOString().slice(0, 10);
    const seen = { software: client ?? "", address, day, offer: handshake.offer, signature };
    this.clientNotes
      .run(partner, () => noteSshClient(this.hub.site.paths, partner, seen))
      .catch((error: unknown) =>
        this.hub.log.warn({ partner, cause: messageOf(error) }, "a client could not be recorded"),
      );
  }

  private recordFailure({ address, client }: Peer, { partner, method, key, reason }: LoginFailure): void {
    // Its retries are not guesses, and a lock-out would hit other partners at the same address.
    if (reason !== SUSPENDED) this.lockout.recordFailure(address);
    this.hub.logins.sftp.failed++;
    this.access.record({ event: "login-failed", address, partner: partner.slice(0, 64), method, key, client, reason });
  }

  private authenticate(connection: Connection, peer: Peer): void {
    const { address, socket } = peer;
    const authentication = (peer.authentication = new Authentication({
      address,
      hub: this.hub,
      refresh: () => this.refresh().then(() => !socket.destroyed),
      dropIfLockedOut: () => this.dropIfLockedOut(peer),
      recordFailure: (failure) => this.recordFailure(peer, failure),
    }));
    let attempts = 0;
    const answer = async (attempt: AuthContext): Promise<void> => {
      if (++attempts > MAX_ATTEMPTS_PER_CONNECTION)
        return drop(peer, `more than ${MAX_ATTEMPTS_PER_CONNECTION} attempts to log in`);
      const login = await authentication.answer(attempt);
      if (!login) return;
      const partner = login.partner.id;
      if (!this.hasRoomFor(partner, address, "connections")) return void connection.end();
      peer.login = login;
      this.recordLogin(peer, login);
      if (login.key) this.keyUses.note(partner, login.key.fingerprint);
      this.watchConfiguration();
      this.hub.logins.sftp.succeeded++;
      void this.hub.collections.noteLogin(partner, address);
      attempt.accept();
    };
    connection.on("authentication", (attempt) => {
      answer(attempt).catch((error: unknown) => {
        this.hub.log.error({ address, cause: messageOf(error) }, "sftp log-in error");
        drop(peer, "the hub could not check the log-in; its log has the cause");
      });
    });
  }

  private handleConnection(connection: Connection, peer: Peer, config: Config): void {
    const { address, socket } = peer;
    peer.handshake = negotiate(connection, config, (cause) => (peer.cause ??= cause));
    allowRepeatedServiceRequest(connection);
    allowTrafficDuringRekey(connection);
    this.authenticate(connection, peer);
    connection.on("session", (accept) => {
      accept().on("sftp", (acceptSftp, reject) => {
        const partnerId = peer.login?.partner.id;
        if (!partnerId || !this.hasRoomFor(partnerId, address, "channels")) return reject();
        const { hub, intake, access, quota } = this;
        const checkLogin = async (): Promise<void> => {
          await this.refresh();
          if (peer.isRevoked) throw denied("This log-in has been revoked");
        };
        const session = { hub, intake, access, quota, partnerId, address, checkLogin };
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
    const { timers } = this.hub;
    if (timers.isSet("sftp-configuration") || ![...this.peers.values()].some(({ login }) => login)) return;
    timers.set("sftp-configuration", CONFIG_CHECK_MS, () => {
      void this.refresh().then(() => {
        this.dropEndedKeys();
        this.watchConfiguration();
      });
    });
  }

  /** One connection can carry many SFTP channels, so the limit holds for both. */
  private hasRoomFor(partnerId: string, address: string, kind: "connections" | "channels"): boolean {
    const owners =
      kind === "channels" ? [...this.sessions.values()] : [...this.peers.values()].map((v) => v.login?.partner.id);
    const limit = this.hub.site.config.limits.sessionsPerPartner;
    if (owners.filter((owner) => owner === partnerId).length < limit) return true;
    const reason = `the partner has ${limit} sessions already (limits.sessionsPerPartner)`;
    this.access.record({ event: "connection-refused", address, partner: partnerId, reason });
    return false;
  }
}

function drop(peer: Peer, cause: string | undefined): void {
  peer.cause ??= cause?.slice(0, MAX_REASON_LENGTH);
  peer.socket.destroy();
}

function causeOf(error: Error & { level?: string }, { socket, login, authentication }: Peer): string | undefined {
  if (error.level === "client-timeout")
    return "the client sent nothing and answered no ping (limits.idleUploadSeconds)";
  // Health checks disconnect this way, and so do some clients after a failed log-in.
  if (!login && (authentication?.hasFailed || error.level === "socket")) return undefined;
  // A write can fail after the client has disconnected normally, which is not an error.
  if ("syscall" in error)
    return socket.writableEnded || socket.readableEnded ? undefined : `the connection broke: ${error.message}`;
  // A session ends the socket with its reason.
  if (error.level === "socket") return error.message;
  const isDisconnect = "code" in error && typeof error.code === "number";
  return `${isDisconnect ? "the client disconnected" : "SSH error"}: ${error.message}`;
}
