import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { afterEach, expect, it, onTestFinished } from "vitest";
import { account, accountFile, STATE } from "../../support/ebt-files.js";
import { describeWith, PYTHON } from "../../support/needs.js";
import { filesBelow, tempFile, tempFolder } from "../../support/programs.js";
import { untilLogged } from "../../support/servers.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";

afterEach(closeSites);

describeWith(["/usr/lib/python3/dist-packages/asyncssh"], "a push to AsyncSSH", () => {
  it("is delivered although the server renews its keys meanwhile", async () => {
    const [site, folder] = [await TestSite.create([STATE], WITHOUT_PGP), tempFolder()];
    const keys = [tempFile("host", site.sshKey.private), join(site.root, "keys/ssh_push_key.pub")];
    const child = spawn(PYTHON, ["test/server/sftp/peers/asyncssh_server.py", ...keys, folder]);
    const server = { process: child, exited: once(child, "close"), log: [] };
    onTestFinished(async () => void (child.kill(), await server.exited));
    await untilLogged("AsyncSSH", server, "port ");
    const port = server.log.find((line) => line.startsWith("port ")).slice(5);
    site.configure(({ partners: [partner] }) => {
      partner.push = { host: "127.0.0.1", port, user: "hub", hostKey: site.sshKey.public };
    });

    const { outputs } = await site.send("mdhs", "inbound/a", accountFile([account()]));
    expect(outputs).toMatchObject([{ status: "delivered" }]);
    expect(filesBelow(folder).map(([name]) => name)).toEqual([outputs[0].name]);
  });
});
