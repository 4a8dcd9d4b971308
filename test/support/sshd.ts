import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { userInfo } from "node:os";
import { join } from "node:path";
import { generateSshKey } from "../../dist/crypto/ssh-keys.js";
import { filesBelow, tempFile, tempFolder } from "./programs.js";

export const SSHD = "/usr/sbin/sshd";

/** OpenSSH's own server on loopback. It is started for each connection, as inetd would, so a test can intercept the traffic. */
export class Sshd {
  user = userInfo().username;
  port = 0;
  connections = 0;
  /** Called with each chunk from a client, and the bytes so far. Returning false blocks all further chunks. */
  lets = () => true;
  home = tempFolder();
  running = new Set();
  /** A command that executes sshd, such as `nsenter`. */
  wrapper = [];

  constructor(authorizedKey, { folder = tempFolder(), sftpOptions = "", more = [] } = {}) {
    this.folder = folder;
    this.changeHostKeys();
    // If a setting is given twice, sshd uses the first value.
    const settings = [
      ...more,
      `HostKey ${join(this.home, "ed25519")}`,
      `HostKey ${join(this.home, "ecdsa")}`,
      `AuthorizedKeysFile ${tempFile("authorized", authorizedKey, this.home)}`,
      "StrictModes no",
      "UsePAM no",
      "PasswordAuthentication no",
      "KbdInteractiveAuthentication no",
      "DisableForwarding yes",
      "Subsystem sftp internal-sftp",
      `ForceCommand internal-sftp -d ${folder} ${sftpOptions}`,
    ];
    this.config = tempFile("sshd_config", `${settings.join("\n")}\n`, this.home);
    // As root, sshd needs the folder that its service would have made.
    if (process.getuid() === 0) mkdirSync("/run/sshd", { recursive: true });
  }

  changeHostKeys() {
    this.hostKeys = {};
    for (const type of ["ed25519", "ecdsa"]) {
      const pair = generateSshKey(type);
      writeFileSync(join(this.home, type), pair.private, { mode: 0o600 });
      this.hostKeys[type] = pair.public.trim();
    }
  }

  async start() {
    this.listener = createServer({ noDelay: true }, (socket) => {
      this.connections++;
      const [command, ...args] = [...this.wrapper, SSHD, "-i", "-E", join(this.home, "log"), "-f", this.config];
      const child = spawn(command, args, { stdio: ["pipe", "pipe", "ignore"] });
      const end = () => (child.kill("SIGKILL"), child.stdin.destroy(), socket.destroy(), this.running.delete(end));
      this.running.add(end);
      let [bytes, isOpen] = [0, true];
      socket.on("data", (chunk) => (isOpen &&= this.lets(chunk, (bytes += chunk.length))) && child.stdin.write(chunk));
      socket.on("error", end).on("close", end);
      child.stdin.on("error", end);
      child.stdout.pipe(socket);
    });
    await once(this.listener.listen(this.port, "127.0.0.1"), "listening");
    this.port = this.listener.address().port;
    return this;
  }

  /** Stops abruptly, as a crash would. */
  async stop() {
    const closed = new Promise((done) => this.listener.close(done));
    for (const end of this.running) end();
    await closed;
  }

  get push() {
    return { host: "127.0.0.1", port: this.port, user: this.user, hostKey: this.hostKeys.ed25519 };
  }

  files() {
    return Object.fromEntries(filesBelow(this.folder));
  }
}
