import { spawn } from "node:child_process";
import { once } from "node:events";
import { tempFile } from "./programs.js";
import { freePort, untilLogged } from "./servers.js";

export const HAPROXY = "/usr/sbin/haproxy";

/** A real TCP load balancer on loopback. */
export class HaProxy {
  log = [];

  /** It uses `ports` in rotation, and checks their health. `options` go on each `server` line. */
  static async start(ports, options = "send-proxy-v2") {
    const proxy = Object.assign(new HaProxy(), { port: await freePort() });
    const config = `global
  log stdout format raw daemon
  maxconn 400
  nbthread 1
listen sftp
  mode tcp
  log global
  bind 127.0.0.1:${proxy.port}
  balance roundrobin
  timeout connect 2s
  timeout client 2m
  timeout server 2m
  timeout check 2s
  retries 3
  option redispatch 1
  option log-health-checks
  option tcp-check
  tcp-check expect string SSH-2.0-
${ports.map((port, index) => `  server node${index} 127.0.0.1:${port} check inter 250ms fall 2 rise 1 ${options}\n`).join("")}`;
    proxy.process = spawn(HAPROXY, ["-db", "-f", tempFile("haproxy.cfg", config)]);
    proxy.exited = once(proxy.process, "close");
    // It listens before it checks.
    await untilLogged("HAProxy", proxy, "Health check for server");
    return proxy;
  }

  async stop() {
    this.process.kill("SIGKILL");
    await this.exited;
  }
}
