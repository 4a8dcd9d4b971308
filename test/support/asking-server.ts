import { once } from "node:events";
import { createServer } from "node:net";
import ssh2 from "ssh2";
import { generateSshKey } from "../../dist/crypto/ssh-keys.js";

const hostKey = generateSshKey("ed25519");

/** A server that only logs in, as `decide` says. It is called with each of ssh2's attempts but the opening "none". */
export class AskingServer {
  /** The method of each attempt. */
  attempts = [];
  #sockets = new Set();

  constructor(methods, decide) {
    Object.assign(this, { methods, decide });
  }

  async start() {
    this.listener = createServer({ noDelay: true }, (socket) => {
      this.#sockets.add(socket.on("error", () => undefined));
      new ssh2.Server({ hostKeys: [hostKey.private] }, (client) => {
        client.on("error", () => undefined).on("session", (accept) => accept().on("sftp", (open) => open()));
        client.on("authentication", (attempt) => {
          if (attempt.method === "none") return attempt.reject(this.methods);
          if (!attempt.signature) this.attempts.push(attempt.method);
          this.decide(attempt, socket);
        });
      }).injectSocket(socket);
    });
    await once(this.listener.listen(0, "127.0.0.1"), "listening");
    return this;
  }

  async stop() {
    for (const socket of this.#sockets) socket.destroy();
    await once(this.listener.close(), "close");
  }

  get settings() {
    return { host: "127.0.0.1", port: this.listener.address().port, user: "new-york", hostKey: hostKey.public.trim() };
  }
}
