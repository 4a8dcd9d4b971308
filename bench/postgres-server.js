import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { freePort } from "./measure.js";

/** Debian keeps the server's programs off the path. */
const POSTGRES = "/usr/lib/postgresql";
const program = (name) => join(POSTGRES, readdirSync(POSTGRES).toSorted((a, b) => b - a)[0], "bin", name);

const TICKS_PER_SECOND = 100;

/** What a living process has used so far, with its children, whether they live or have ended. */
export function processorSeconds(pid) {
  const stats = readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name))
    .flatMap((name) => {
      try {
        const fields = readFileSync(`/proc/${name}/stat`, "utf8").split(") ").at(-1).split(" ").map(Number);
        return Number(name) === pid || fields[1] === pid ? fields.slice(11, 15) : [];
      } catch {
        // It has ended since the listing.
        return [];
      }
    });
  return stats.reduce((sum, ticks) => sum + ticks, 0) / TICKS_PER_SECOND;
}

/** A server of its own on loopback, with PostgreSQL's default settings: it syncs every commit. */
export class BenchPostgres {
  folder = mkdtempSync(join(tmpdir(), "batchdock-bench-postgres-"));
  /** It refuses to run as root. */
  user = process.getuid() === 0 ? { uid: 65_534, gid: 65_534 } : {};

  static async with(work) {
    const server = new BenchPostgres();
    try {
      await server.start();
      await work(server);
    } finally {
      server.process?.kill("SIGQUIT");
      await server.exited;
      rmSync(server.folder, { recursive: true, force: true });
    }
  }

  async start() {
    const as = { ...this.user, cwd: this.folder };
    if (this.user.uid) chownSync(this.folder, this.user.uid, this.user.gid);
    const setUp = ["-D", this.folder, "-U", "batchdock", "-A", "trust", "-E", "UTF8", "--locale=C.UTF-8", "--no-sync"];
    execFileSync(program("initdb"), setUp, as);
    const port = await freePort();
    this.url = `postgres://batchdock@127.0.0.1:${port}/postgres`;
    const options = ["-D", this.folder, "-h", "127.0.0.1", "-p", String(port), "-k", ""];
    this.process = spawn(program("postgres"), options, { ...as, stdio: ["ignore", "ignore", "pipe"] });
    this.exited = once(this.process, "close");
    const log = [];
    await new Promise((ready, failed) => {
      void this.exited.then(() => failed(new Error(`PostgreSQL ended:\n${log.join("\n")}`)));
      createInterface(this.process.stderr).on("line", (line) => {
        log.push(line);
        if (line.includes("ready to accept connections")) ready();
      });
    });
  }

  /** Runs statements and psql's own commands in one session, and gives what they print. */
  psql(...commands) {
    const options = ["-XqAt", "-v", "ON_ERROR_STOP=1", ...commands.flatMap((command) => ["-c", command])];
    return execFileSync(program("psql"), [...options, this.url], { encoding: "utf8" }).trim();
  }

  number(sql) {
    return Number(this.psql(sql));
  }

  processorSeconds() {
    return processorSeconds(this.process.pid);
  }
}
