// In JavaScript, as the benchmarks use it too.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePort, untilLogged } from "./servers.js";

/** Debian keeps the server's programs off the path. */
export const POSTGRES = "/usr/lib/postgresql";

export const program = (name) => join(POSTGRES, readdirSync(POSTGRES).toSorted((a, b) => b - a)[0], "bin", name);

export const hasPostgres = () => existsSync(POSTGRES);

/** Returns rows as objects, synchronously, so that a test reads either database in the same way. */
export function psql(url, sql) {
  const isQuery = /^\s*(select|with)\b/i.test(sql);
  const text = isQuery ? `select coalesce(json_agg(found), '[]') from (${sql}) found` : sql;
  const output = execFileSync(program("psql"), ["-XqAt", "-v", "ON_ERROR_STOP=1", "-c", text, url], {
    maxBuffer: 2 ** 30,
  });
  return isQuery ? JSON.parse(String(output)) : [];
}

/** A real server of its own, on loopback. */
export class Postgres {
  folder = mkdtempSync(join(tmpdir(), "batchdock-postgres-"));
  /** It refuses to run as root. */
  user = process.getuid() === 0 ? { uid: 65_534, gid: 65_534 } : {};

  /** By default it does not sync, which only a power cut would show. Its sorting is not by bytes, as in most installs. */
  static async create(
    settings = { fsync: "off" },
    sorting = ["--locale-provider=icu", "--icu-locale=en-US"],
    files = {},
  ) {
    const server = Object.assign(new this(), { settings, port: await freePort() });
    if (server.user.uid) chownSync(server.folder, server.user.uid, server.user.gid);
    const locale = ["--locale=C.UTF-8", ...sorting];
    const options = ["-D", server.folder, "-U", "batchdock", "-A", "trust", "-E", "UTF8", "--no-sync", ...locale];
    execFileSync(program("initdb"), options, { ...server.user, cwd: server.folder });
    for (const [name, content] of Object.entries(files)) {
      writeFileSync(join(server.folder, name), content, { mode: 0o600 });
      if (server.user.uid) chownSync(join(server.folder, name), server.user.uid, server.user.gid);
    }
    return server.start();
  }

  url(database = "postgres") {
    return `postgres://batchdock@127.0.0.1:${this.port}/${database}`;
  }

  async start() {
    const settings = {
      port: this.port,
      listen_addresses: "127.0.0.1",
      unix_socket_directories: "",
      max_connections: 300,
    };
    const options = Object.entries({ ...settings, ...this.settings }).flatMap(([name, value]) => [
      "-c",
      `${name}=${value}`,
    ]);
    this.process = spawn(program("postgres"), ["-D", this.folder, ...options], {
      ...this.user,
      cwd: this.folder,
      stdio: ["ignore", "ignore", "pipe"],
    });
    this.exited = once(this.process, "close");
    // A run that is interrupted has no tear-down.
    const quit = () => this.process.kill("SIGQUIT");
    process.once("exit", quit);
    this.process.once("close", () => process.off("exit", quit));
    this.log = [];
    await untilLogged("PostgreSQL", this, "ready to accept");
    return this;
  }

  /** SIGQUIT stops PostgreSQL as a crash would: nothing is finished, and the next start recovers. */
  async stop() {
    this.process.kill("SIGQUIT");
    await this.exited;
  }

  async remove() {
    await this.stop();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
