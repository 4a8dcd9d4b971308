import type { Command } from "commander";
import { examples, namedSite, portNumber } from "./shared.js";

export function defineInit(program: Command): void {
  program
    .command("init")
    .description("create a site with new keys and no partners")
    .option("--sftp-port <port>", "the port that partners connect to", portNumber, 2222)
    .option("--web-port <port>", "the port of the web console", portNumber, 8080)
    .option("--sandbox", "let BATCHDOCK_CLOCK set this site's business clock, for testing")
    .addHelpText("after", examples("batchdock init --site hub --sftp-port 2222"))
    .action(async (options: { sftpPort: number; webPort: number; sandbox?: boolean }, command: Command) => {
      const { Clock } = await import("../system/clock.js");
      const { createSite } = await import("../site/create.js");
      const clock = Clock.fromEnvironment();
      const sandbox = options.sandbox ?? clock !== undefined;
      const { paths } = await createSite(namedSite(command) ?? ".", { ...options, sandbox, clock });
      console.log(`Made a ${sandbox ? "sandbox " : ""}site in ${paths.root}.`);
      console.log("Partners encrypt to keys/hub.pub.asc. Back up keys/site.key: data/ cannot be decrypted without it.");
      console.log("Next: batchdock partner add --help");
    });
}
