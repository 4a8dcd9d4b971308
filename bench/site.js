import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import Database from "better-sqlite3";
import { generateSshKey } from "../dist/crypto/ssh-keys.js";
import { Clock } from "../dist/schedule/clock.js";
import { addPartner } from "../dist/site/add-partner.js";
import { createSite } from "../dist/site/create.js";

// A month's last day, so that every job has exactly one cut-off ahead.
const START = "2026-03-31T10:00:00-05:00";

/** A sandbox site with default settings, driven through the real command. */
export class BenchSite {
  root = mkdtempSync(join(tmpdir(), "batchdock-bench-"));
  sshKey = generateSshKey("ed25519");

  static async with(partners, work) {
    const site = new BenchSite();
    try {
      await createSite(site.root, {
        sftpPort: 0,
        webPort: 0,
        sandbox: true,
        clock: new Clock(Date.parse(START) - Date.now()),
      });
      const sshKeyFiles = [join(site.root, "id.pub")];
      writeFileSync(sshKeyFiles[0], site.sshKey.public);
      for (const partner of partners) await addPartner(site.root, { ...partner, sshKeyFiles });
      await work(site);
    } finally {
      rmSync(site.root, { recursive: true, force: true });
    }
  }

  mailbox(...path) {
    return join(this.root, "data/mailboxes", ...path);
  }

  query(sql) {
    const db = new Database(join(this.root, "data/batchdock.db"), { readonly: true });
    const row = db.prepare(sql).get();
    db.close();
    return row;
  }

  start(args, at = START) {
    const peakFile = join(this.root, "peak");
    const reportPeak = `import fs from "node:fs"; process.on("exit", () => fs.writeFileSync(${JSON.stringify(peakFile)}, String(process.resourceUsage().maxRSS)))`;
    const command = [
      "--import",
      `data:text/javascript,${encodeURIComponent(reportPeak)}`,
      "dist/cli/main.js",
      ...args,
      "--site",
      this.root,
    ];
    const child = spawn(process.execPath, command, {
      env: { ...process.env, BATCHDOCK_CLOCK: at },
      stdio: ["ignore", "pipe", "inherit"],
    });
    const began = performance.now();
    const ended = once(child, "close").then(([status]) => {
      if (status !== 0) throw new Error(`batchdock ${args.join(" ")} ended with ${status}.`);
      return {
        seconds: (performance.now() - began) / 1000,
        peakMb: (Number(readFileSync(peakFile, "utf8")) * 1024) / 1e6,
      };
    });
    return { child, lines: createInterface(child.stdout), ended };
  }

  /** Gives the daemon once it listens, with its ports. */
  async serve() {
    const { child, lines, ended } = this.start(["serve"]);
    const logged = (message) =>
      new Promise((resolve) => {
        const listener = (line) =>
          JSON.parse(line).msg === message && (lines.off("line", listener), resolve(JSON.parse(line)));
        lines.on("line", listener);
      });
    const { port, webPort } = await logged("listening");
    return { port, webPort, pid: child.pid, logged, stop: () => (child.kill(), ended) };
  }

  /** Runs a job in a process of its own, and prints its time and its peak resident memory. */
  measure(label, job, at) {
    return this.measureCommand(label, ["run", job], at);
  }

  async measureCommand(label, args, at) {
    const { seconds, peakMb } = await this.start(args, at).ended;
    console.log(`  ${label.padEnd(48)} ${seconds.toFixed(1).padStart(6)} s ${peakMb.toFixed(0).padStart(5)} MB`);
  }
}
