import { spawn } from "node:child_process";
import { once } from "node:events";
import { generateSshKey } from "../../dist/crypto/ssh-keys.js";
import { PYTHON } from "./needs.js";
import { tempFile, tempFolder } from "./programs.js";
import { untilLogged } from "./servers.js";

export const ASYNCSSH = "/usr/lib/python3/dist-packages/asyncssh";

const SERVER = `
import asyncio, asyncssh, sys
folder, host_key, password_file = sys.argv[1:]

class Server(asyncssh.SSHServer):
    def password_auth_supported(self): return True
    def validate_password(self, user, password): return password == open(password_file, encoding="utf8").read().rstrip("\\n")

async def main():
    server = await asyncssh.listen("127.0.0.1", 0, server_factory=Server, server_host_keys=[host_key], password_auth=False,
                                   sftp_factory=lambda channel: asyncssh.SFTPServer(channel, chroot=folder))
    print("listening on", server.sockets[0].getsockname()[1], flush=True)
    await server.wait_closed()

asyncio.run(main())
`;

/** AsyncSSH on loopback, with keyboard-interactive log-in alone. ProFTPD would need the machine's PAM for that. */
export class AsyncSsh {
  folder = tempFolder();
  hostKey = generateSshKey("ed25519");
  log = [];

  constructor(passwordFile) {
    this.passwordFile = passwordFile;
  }

  async start() {
    const args = [this.folder, tempFile("host", this.hostKey.private), this.passwordFile];
    this.process = spawn(PYTHON, ["-W", "ignore", "-c", SERVER, ...args]);
    this.exited = once(this.process, "exit");
    await untilLogged("AsyncSSH", this, "listening on ");
    this.port = Number(this.log.at(-1).split(" ").at(-1));
    return this;
  }

  async stop() {
    this.process.kill("SIGKILL");
    await this.exited;
  }

  get settings() {
    return { host: "127.0.0.1", port: this.port, user: "hub", hostKey: this.hostKey.public.trim() };
  }
}
