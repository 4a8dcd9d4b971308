import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { Postgres, program } from "../test/support/postgres.js";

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

/** With PostgreSQL's default settings, under which it syncs every commit. It sorts by bytes. */
export class BenchPostgres extends Postgres {
  static async with(work) {
    const server = await BenchPostgres.create({ max_connections: 100 }, []);
    try {
      await work(server);
    } finally {
      await server.remove();
    }
  }

  /** Runs statements and psql's own commands in one session, and gives what they print. */
  psql(...commands) {
    const options = ["-XqAt", "-v", "ON_ERROR_STOP=1", ...commands.flatMap((command) => ["-c", command])];
    return execFileSync(program("psql"), [...options, this.url()], { encoding: "utf8" }).trim();
  }

  number(sql) {
    return Number(this.psql(sql));
  }

  processorSeconds() {
    return processorSeconds(this.process.pid);
  }
}
