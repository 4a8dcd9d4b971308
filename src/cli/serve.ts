import type { Command } from "commander";
import type { Daemon } from "../server/daemon.js";
import { examples, loadSite, portNumber, untilStopped } from "./shared.js";

export function defineServe(program: Command): void {
  program
    .command("serve")
    .description("run the daemon until SIGTERM or Ctrl-C; SIGHUP reloads its configuration")
    .option("--sftp-port <port>", "overrides sftp.port, to run a second node on the same machine", portNumber)
    .option("--web-port <port>", "overrides web.port", portNumber)
    .addHelpText("after", examples("batchdock serve --site hub"))
    .action(async (ports: { sftpPort?: number; webPort?: number }, command: Command) => {
      const stopped = untilStopped();
      // A SIGHUP during startup is handled afterwards, because startup may have missed the change.
      let onStarted: (daemon: Daemon) => void = () => undefined;
      const started = new Promise<Daemon>((resolve) => (onStarted = resolve));
      process.on("SIGHUP", () => void started.then((daemon) => daemon.reload()));
      // A log that cannot be written is no reason to stop serving.
      process.stdout.removeAllListeners("error").on("error", () => undefined);
      const site = await loadSite(command);
      const { startDaemon } = await import("../server/daemon.js");
      const { createLogger } = await import("../server/log.js");
      const log = createLogger(site.config.logLevel, process.stdout);
      const daemon = await startDaemon(site, log, site.rehearsalClock(), ports);
      onStarted(daemon);
      log.info({ signal: await stopped }, "stopping");
      await daemon.stop();
      log.info("stopped");
    });
}
