import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import { afterEach, describe, expect, it, onTestFinished } from "vitest";
import { aesBank, AGENCY, requestsCsv } from "../../support/e4641-files.js";
import { batchdock, tempFolder } from "../../support/programs.js";
import { act, mailsTo, pushingSite, rowOf, startServer } from "../../support/push-site.js";
import { closeSites, TestSite } from "../../support/site.js";

afterEach(closeSites);

const NEVER = { timeoutSeconds: 3600 };

it("lets actions, a job and the cut-offs end while a push and the mail server hang", async () => {
  const sockets = [];
  const smtp = createServer((socket) => sockets.push(socket.on("error", () => undefined)));
  await once(smtp.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => (smtp.close(), sockets.forEach((socket) => socket.destroy())));
  const server = await startServer();
  const { site, output } = await pushingSite({ ...server.push, ...NEVER });
  site.configure((config) =>
    config.partners.push({ ...AGENCY, id: "agency", email: ["agency@partner.example"] }, aesBank()),
  );
  const rejected = await site.send("ssa", "inbound/bad.txt", "nothing of use\n");
  const failed = await site.send("ssa", "inbound/worse.txt", "nor this\n");
  site.execute(`update files set status = 'failed' where id = '${failed.id}'`);
  // Without a daemon, a command waits for its own mail. So the first sign-off, which is mailed, comes before the hang.
  await act(site, "dismiss", { id: failed.id });
  const submission = await site.send("agency", "submissions/a.csv", requestsCsv([{ request_id: "1" }]));
  site.configure((config) => (config.mail.smtp = { host: "127.0.0.1", port: smtp.address().port, ...NEVER }));
  const { reached } = server.hold("write");
  const pushing = act(site, "resend", { id: output.id });
  await reached;

  await act(site, "dismiss", { id: failed.id });
  await site.hub.timedWork.tick();
  await site.close();
  await pushing;

  await site.serve();
  expect((await site.cli("resend", submission.outputs[0].id)).status).toBe(0);
  await expect.poll(() => sockets.length).toBeGreaterThan(0);
  expect((await site.cli("dismiss", rejected.id)).status).toBe(0);
  expect((await site.cli("replay", rejected.id)).stdout).toMatch(/ in +rejected /);
  expect((await site.cli("run", "e4641-requests")).status).toBe(0);
  expect(site.list("first-bank", "requests")).toHaveLength(1);
  expect(rowOf(site, output.id).status).toBe("waiting");
  await site.close("SIGKILL");
});

describe("a backup in the middle of a push", () => {
  async function backedUpAtWrite() {
    const server = await startServer();
    const { site, outputs } = await pushingSite({ ...server.push, ...NEVER }, { count: 2 });
    await site.serve();
    const { reached, release } = server.hold("write");
    const resending = [site.cli("resend", outputs[0].id)];
    await reached;
    resending.push(site.cli("resend", outputs[1].id));
    await expect.poll(() => rowOf(site, outputs[1].id).status).toBe("waiting");
    const backup = join(tempFolder(), "backup");
    expect((await site.cli("backup", backup)).status).toBe(0);
    const restore = async () => {
      const restored = new TestSite(tempFolder(), site);
      const env = { BATCHDOCK_CLOCK: site.now };
      expect((await batchdock(["restore", backup, "--site", restored.root], { env })).status).toBe(0);
      await restored.run("sweep");
      return restored;
    };
    return { server, site, outputs, release, resending, restore };
  }

  it("does not wait for it, and restores with no silent second copy or loss", async () => {
    const { server, site, outputs, release, resending, restore } = await backedUpAtWrite();
    const [inFlight, next] = outputs;
    release();
    await Promise.all(resending);
    await site.close();
    for (const { name } of outputs) server.take(name);

    const restored = await restore();
    expect([...server.files.keys()]).toEqual([next.name]);
    expect(rowOf(restored, inFlight.id)).toMatchObject({ status: "delivered", unconfirmed: 1 });
    expect((await mailsTo(restored, "ops")).map(({ text }) => text.match(/[0-9a-f]{16}(?=\s|$)/)[0]).sort()).toEqual(
      [inFlight.id, next.id].sort(),
    );

    // Had the hub died in that push, its temporary file would be there.
    server.files.clear();
    server.files.set(`${inFlight.name}.part`, { content: Buffer.alloc(0) });
    expect(rowOf(await restore(), inFlight.id)).toMatchObject({ status: "delivered", unconfirmed: 0 });
    expect(server.received().slice(2)).toEqual(outputs.map(({ name, content }) => [name, content]));
  });
});
