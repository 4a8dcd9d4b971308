// In JavaScript, as the benchmarks use it too.
import { once } from "node:events";
import { createServer } from "node:net";
import { createInterface } from "node:readline";

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Waits for a line that holds `text`, and fails with the log if the server ends first. Later lines go to `log` too. */
export function untilLogged(name, { process: child, exited, log }, text) {
  return new Promise((logged, failed) => {
    void exited.then(() => failed(new Error(`${name} ended:\n${log.join("\n")}`)), failed);
    for (const stream of [child.stdout, child.stderr].filter(Boolean)) {
      createInterface(stream).on("line", (line) => {
        log.push(line);
        if (line.includes(text)) logged();
      });
    }
  });
}
