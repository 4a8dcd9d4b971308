import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { userInfo } from "node:os";
import { join } from "node:path";
import { filesBelow, tempFile, tempFolder } from "./programs.js";

export const PROFTPD = "/usr/lib/proftpd/mod_sftp.so";
export const PASSWORD = "correct horse, bättery $taple";

const keygen = (...args) => execFileSync("ssh-keygen", ["-q", ...args], { encoding: "utf8" });

/**
 * ProFTPD's mod_sftp on loopback, started for each connection as inetd would. Its one user starts in `folder`.
 * `more` holds further directives, such as `SFTPCiphers aes128-cbc` or `<Limit DELE>`, `DenyAll`, `</Limit>`.
 */
export class Proftpd {
  user = "ACME_PROD";
  port = 0;
  connections = 0;
  home = tempFolder();
  running = new Set();

  constructor({ folder = tempFolder(), methods = "password", keyType = "ecdsa", more = [] } = {}) {
    const { home } = this;
    const { uid, gid, username } = userInfo();
    this.folder = folder;
    keygen("-t", keyType, "-m", "PEM", "-N", "", "-f", join(home, "host"));
    this.hostKey = readFileSync(join(home, "host.pub"), "utf8").trim();
    this.passwordFile = tempFile("password", `${PASSWORD}\n`, home);
    const hash = execFileSync("openssl", ["passwd", "-5", "-in", this.passwordFile], { encoding: "utf8" }).trim();
    const hubKey = keygen("-e", "-f", join(process.env.BATCHDOCK_TEST_ROOT, "template/keys/ssh_push_key.pub"));
    this.base = [
      "ServerType inetd",
      "DefaultAddress 127.0.0.1",
      "DefaultServer on",
      "ModulePath /usr/lib/proftpd",
      "LoadModule mod_sftp.c",
      `User ${username}`,
      "ScoreboardFile off",
      "DelayTable none",
      "WtmpLog off",
      "UseReverseDNS off",
      `SystemLog ${tempFile("log", "", home)}`,
      "AuthOrder mod_auth_file.c",
      `AuthUserFile ${tempFile("users", `${this.user}:${hash}:${uid}:${gid}::${folder}:/bin/sh\n`, home)}`,
      "RootLogin on",
      "RequireValidShell off",
      "AllowOverwrite on",
      "SFTPEngine on",
      `SFTPLog ${join(home, "log")}`,
      `SFTPHostKey ${join(home, "host")}`,
      `SFTPAuthorizedUserKeys file:${tempFile("authorized", hubKey.replace(/^Comment.*\n/m, ""), home)}`,
      `SFTPAuthMethods ${methods}`,
    ];
    this.configure(more);
  }

  /** Replaces `more`, from the next connection on. */
  configure(more) {
    this.config = tempFile("proftpd.conf", `${[...this.base, ...more].join("\n")}\n`, this.home);
  }

  async start() {
    this.listener = createServer({ noDelay: true, pauseOnConnect: true }, (socket) => {
      this.connections++;
      const child = spawn("/usr/sbin/proftpd", ["-c", this.config], { stdio: [socket, socket, "ignore"] });
      socket.destroy();
      this.running.add(child);
      child.on("exit", () => this.running.delete(child));
    });
    await once(this.listener.listen(this.port, "127.0.0.1"), "listening");
    this.port = this.listener.address().port;
    return this;
  }

  /** Stops abruptly, as a crash would. `start` opens the same port again. */
  async stop() {
    const closed = new Promise((done) => this.listener.close(done));
    await Promise.all([closed, ...[...this.running].map((child) => (child.kill("SIGKILL"), once(child, "exit")))]);
  }

  /** For a partner's `push` or `pull`. */
  get settings() {
    const { port, user, hostKey } = this;
    return { host: "127.0.0.1", port, user, hostKey, password: { file: this.passwordFile } };
  }

  files() {
    return Object.fromEntries(filesBelow(this.folder));
  }

  log() {
    return readFileSync(join(this.home, "log"), "utf8");
  }
}
