import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect } from "vitest";
import { freePort } from "./servers.js";

export const POSTFIX = "/usr/sbin/postfix";

/** It has no queue manager and no delivery agent, so all that it accepts stays in its own queue. */
const servicesOn = (port) => `127.0.0.1:${port} inet n - n - - smtpd
cleanup unix n - n - 0 cleanup
rewrite unix - - n - - trivial-rewrite
postlog unix-dgram n - n - 1 postlogd
`;

/** Debian's Postfix on loopback, with folders of its own. It runs only as root. */
export class Postfix {
  folder = mkdtempSync(join(tmpdir(), "batchdock-postfix-"));

  static async create() {
    const postfix = Object.assign(new this(), { port: await freePort() });
    chmodSync(postfix.folder, 0o755);
    const owned = ["data", "queue/incoming", "queue/private", "queue/public"].map((name) => join(postfix.folder, name));
    for (const path of [...owned, join(postfix.folder, "queue/pid")]) mkdirSync(path, { recursive: true, mode: 0o755 });
    execFileSync("chown", ["postfix", ...owned]);
    writeFileSync(join(postfix.folder, "master.cf"), servicesOn(postfix.port));
    return postfix;
  }

  /** `settings` go into main.cf. */
  async start(settings) {
    await this.stop();
    const log = join(this.folder, "log");
    const all = {
      compatibility_level: "3.6",
      queue_directory: join(this.folder, "queue"),
      data_directory: join(this.folder, "data"),
      maillog_file: log,
      maillog_file_prefixes: this.folder,
      myhostname: "relay.example",
      inet_interfaces: "127.0.0.1",
      inet_protocols: "ipv4",
      alias_maps: "",
      smtpd_peername_lookup: "no",
      smtpd_client_event_limit_exceptions: "static:all",
      in_flow_delay: "0",
      ...settings,
    };
    const lines = Object.entries(all).map(([name, value]) => `${name} = ${value}\n`);
    writeFileSync(join(this.folder, "main.cf"), lines.join(""));
    // Postfix waits for a main.cf that has only just been written.
    execFileSync("touch", ["-d", "1 minute ago", join(this.folder, "main.cf")]);
    writeFileSync(log, "");
    // It signals its whole process group as it ends. `-e` ends it after a run that was interrupted.
    const options = { detached: true, stdio: "ignore" };
    this.process = spawn("/usr/lib/postfix/sbin/master", ["-c", this.folder, "-d", "-e", "600"], options);
    this.exited = once(this.process, "close");
    await expect.poll(() => readFileSync(log, "utf8")).toContain("daemon started");
  }

  /** As "recipient subject", once for each copy. */
  queued() {
    const incoming = join(this.folder, "queue/incoming");
    // A message's file becomes executable once it is whole.
    const isWhole = (name) => statSync(join(incoming, name), { throwIfNoEntry: false })?.mode & 0o100;
    return readdirSync(incoming)
      .filter(isWhole)
      .flatMap((name) => {
        const text = String(execFileSync("/usr/sbin/postcat", ["-c", this.folder, join(incoming, name)]));
        const [, subject] = /^Subject: (.*)/m.exec(text);
        return [...text.matchAll(/^recipient: (.*)/gm)].map(([, to]) => `${to} ${subject}`);
      });
  }

  async stop() {
    this.process?.kill();
    await this.exited;
  }

  async remove() {
    await this.stop();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
