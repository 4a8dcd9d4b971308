import { once } from "node:events";
import { createServer, type AddressInfo, type Server, type Socket } from "node:net";
import { hostname } from "node:os";
import ssh2, { type Connection } from "ssh2";
import type { HubContext } from "../daemon/context.js";
import type { Intake } from "../intake/intake.js";
import { codeOf, messageOf, UserError } from "../system/errors.js";
import { AccessLog } from "./access-log.js";
import { Lockout } from "./lockout.js";
import { decideLogin, isAllowed, type LoginDecision } from "./login.js";
import { readProxyHeader } from "./proxy-protocol.js";
import type { MailboxQuota } from "./quota.js";
import { serveSession } from "./session.js";
import { acceptKeyQuery, announceSignatureAlgorithms, decodedHostKey } from "./ssh2-workarounds.js";

const MAX_ATTEMPTS_PER_CONNECTION = 32;

interface Visitor {
  socket: Socket;
  /** Behind a balancer, the one that its header names. */
  address: string;
  client?: string;
  /** The user name of the last attempt, and why it failed. */
  failure?: { partner: string } & Extract<LoginDecision, { kind: "refused" }>;
  partnerId?: string;
}

/** Lets partners log in by key, and gives them SFTP and nothing else: ssh2 refuses whatever has no listener. */
export class SftpServer {
  private readonly listener: Server;
  private readonly ssh: ssh2.Server;
  private readonly visitors = new Map<string, Visitor>();
  private readonly sessions = new Map<Promise<void>, string>();
  private readonly access: AccessLog;
  private readonly lockout: Lockout;

  constructor(
    private readonly context: HubContext,
    private readonly intake: Intake,
    private readonly quota: MailboxQuota,
    /** Reads the configuration again if it has changed, so that a partner can log in right after it was added. */
    private readonly refresh: () => Promise<void>,
  ) {
    const { site, log } = context;
    this.access = new AccessLog(site.paths.logs, log, site.isShared ? hostname() : undefined);
    this.lockout = new Lockout(() => context.site.config.limits, "sftp", context.cluster?.membership);

    const hostKeys = site.config.sftp.hostKeys.map((path) => decodedHostKey(site.keys.file(path)));
    this.ssh = new ssh2.Server({ hostKeys, ident: "batchdock" }, (connection, { ip, port, header }) => {
      const visitor = this.visitors.get(`${ip}/${port}`);
      connection.on("error", (error) => {
        log.debug({ address: visitor?.address ?? ip, cause: error.message }, "sftp connection error");
        // ssh2 would only half-close it, and a client that has hung never closes the other half.
        visitor?.socket.destroy();
      });
      if (!visitor) return void connection.end();
      visitor.client = header.versions.software;
      this.greet(connection, visitor);
    });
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

  async close(): Promise<void> {
    this.listener.close();
    await Promise.all([...this.visitors.values()].map(({ socket }) => once(socket.destroy(), "close")));
    await Promise.all(this.sessions.keys());
    await this.access.flushed();
  }

  private admit(socket: Socket): void {
    socket.on("error", () => socket.destroy());
    const { sftp, limits } = this.context.site.config;
    const key = `${socket.remoteAddress ?? ""}/${socket.remotePort ?? 0}`;
    const visitor: Visitor = { socket, address: (socket.remoteAddress ?? "").replace(/^::ffff:/, "") };
    let awaitsHeader = isAllowed(visitor.address, sftp.proxyFrom);
    this.visitors.set(key, visitor);
    const timer = setTimeout(() => {
      if (!visitor.partnerId)
        this.turnAway(visitor, `no ${awaitsHeader ? "PROXY header" : "log-in"} in time (limits.loginSeconds)`);
    }, limits.loginSeconds * 1000);
    socket.once("close", () => {
      clearTimeout(timer);
      this.visitors.delete(key);
      this.seeOut(visitor);
    });
    if (!awaitsHeader) return this.startSsh(visitor);
    readProxyHeader(socket).then(
      (header) => {
        if (!header) return;
        awaitsHeader = false;
        visitor.address = header.address ?? visitor.address;
        this.startSsh(visitor);
      },
      (error: unknown) => this.turnAway(visitor, `${messageOf(error)} (sftp.proxyFrom)`),
    );
  }

  private startSsh(visitor: Visitor): void {
    if (this.lockout.isLockedOut(visitor.address))
      this.turnAway(visitor, "too many failed log-ins (limits.failedLogins)");
    else this.ssh.injectSocket(visitor.socket);
  }

  private turnAway({ socket, address }: Visitor, reason: string): void {
    this.access.record({ event: "connection-refused", address, reason });
    socket.destroy();
  }

  /** A connection that never tried to log in, such as a health check or `ssh-keyscan`, is no failure. */
  private seeOut({ address, client, failure, partnerId }: Visitor): void {
    if (partnerId) return this.access.record({ event: "logout", address, partner: partnerId });
    if (!failure) return;
    this.lockout.recordFailure(address);
    this.context.logins.sftp.failed++;
    const { partner, reason, key } = failure;
    this.access.record({ event: "login-failed", address, partner: partner.slice(0, 64), key, client, reason });
  }

  private greet(connection: Connection, visitor: Visitor): void {
    const { address, client, socket } = visitor;
    announceSignatureAlgorithms(connection);
    let attempts = 0;
    connection.on("authentication", (attempt) => {
      const answer = async (): Promise<void> => {
        if (++attempts > MAX_ATTEMPTS_PER_CONNECTION) return void socket.destroy();
        await this.refresh();
        if (socket.destroyed) return;
        const decision = decideLogin(attempt, address, this.context.site.config);
        if (decision.kind === "refused") {
          if (!visitor.failure?.telling) visitor.failure = { partner: attempt.username, ...decision };
          attempt.reject(["publickey"]);
        } else if (decision.kind === "worth signing") {
          if (attempt.method === "publickey") acceptKeyQuery(attempt);
        } else if (this.hasRoomFor(decision.partner.id, address, "connections")) {
          visitor.partnerId = decision.partner.id;
          this.access.record({ event: "login", address, partner: visitor.partnerId, key: decision.key, client });
          this.context.logins.sftp.succeeded++;
          attempt.accept();
        } else {
          visitor.failure = undefined;
          connection.end();
        }
      };
      answer().catch((error: unknown) => {
        this.context.log.error({ address, cause: messageOf(error) }, "sftp log-in error");
        socket.destroy();
      });
    });
    connection.on("session", (accept) => {
      accept().on("sftp", (acceptSftp, reject) => {
        const { partnerId } = visitor;
        if (!partnerId || !this.hasRoomFor(partnerId, address, "channels")) return reject();
        const { context, intake, access, quota } = this;
        const ended = serveSession(acceptSftp(), socket, { context, intake, access, quota, partnerId, address });
        this.sessions.set(ended, partnerId);
        void ended.then(() => this.sessions.delete(ended));
      });
    });
  }

  /** One connection can carry many SFTP channels, so the limit holds for both. */
  private hasRoomFor(partnerId: string, address: string, kind: "connections" | "channels"): boolean {
    const owners =
      kind === "channels" ? [...this.sessions.values()] : [...this.visitors.values()].map((v) => v.partnerId);
    const limit = this.context.site.config.limits.sessionsPerPartner;
    if (owners.filter((owner) => owner === partnerId).length < limit) return true;
    const reason = `the partner has ${limit} sessions already (limits.sessionsPerPartner)`;
    this.access.record({ event: "connection-refused", address, partner: partnerId, reason });
    return false;
  }
}
