import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import Database from "better-sqlite3";
import { parse, stringify } from "yaml";
import { generateSshKey } from "../dist/crypto/ssh-keys.js";
import { Clock } from "../dist/schedule/clock.js";
import { addPartner } from "../dist/site/add-partner.js";
import { createSite } from "../dist/site/create.js";
import { openSiteStore } from "../dist/site/open-store.js";
import { Site } from "../dist/site/site.js";

// A month's last day, so that every job has exactly one cut-off ahead.
const START = "2026-03-31T10:00:00-05:00";

/** A sandbox site with default settings, driven through the real command. */
export class BenchSite {
  root = mkdtempSync(join(tmpdir(), "batchdock-bench-"));
  sshKey = generateSshKey("ed25519");
  clock = new Clock(Date.parse(START) - Date.now());

  static async with(partners, work) {
    const site = new BenchSite();
    try {
      await createSite(site.root, {
        sftpPort: 0,
        webPort: 0,
        sandbox: true,
        clock: site.clock,
      });
      const sshKeyFiles = [join(site.root, "id.pub")];
      writeFileSync(sshKeyFiles[0], site.sshKey.public);
      for (const partner of partners) await addPartner(site.root, { ...partner, sshKeyFiles });
      await work(site);
    } finally {
      rmSync(site.root, { recursive: true, force: true });
    }
  }

  /** On PostgreSQL. The partners are written all at once, as there may be thousands. */
  static withDatabase(url, partners, settings, work) {
    return BenchSite.with([], async (site) => {
      const path = join(site.root, "batchdock.yaml");
      const config = { ...parse(readFileSync(path, "utf8")), ...settings, database: { url } };
      config.partners = partners.map((partner) => ({ ...partner, sshKeys: [site.sshKey.public] }));
      writeFileSync(path, stringify(config));
      site.loaded = await Site.load(site.root);
      await site.loaded.makeMailboxes();
      await (await openSiteStore(site.loaded, site.clock)).destroy();
      await work(site);
    });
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
    const usageFile = join(this.root, "usage");
    const reportUsage = `import fs from "node:fs"; process.on("exit", () => fs.writeFileSync(${JSON.stringify(usageFile)}, JSON.stringify(process.resourceUsage())))`;
    const command = [
      "--import",
      `data:text/javascript,${encodeURIComponent(reportUsage)}`,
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
      const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(readFileSync(usageFile, "utf8"));
      return {
        seconds: (performance.now() - began) / 1000,
        peakMb: (maxRSS * 1024) / 1e6,
        processorSeconds: (userCPUTime + systemCPUTime) / 1e6,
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
