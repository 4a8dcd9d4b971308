import { randomBytes } from "node:crypto";
import { appendFileSync, existsSync, readdirSync, rmSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, it, vi } from "vitest";
import { SftpRemote } from "../../../dist/pipeline/sftp-client/sftp-remote.js";
import { PULL_CRASH_POINTS } from "../../../dist/system/crash-points.js";
import { ON_POSTGRES } from "../../support/databases.js";
import { STATE } from "../../support/ebt-files.js";
import { batchOf, renewal, SUBMITTER } from "../../support/edits-files.js";
import { describeWith } from "../../support/needs.js";
import { PROFTPD } from "../../support/proftpd.js";
import { batchdock, tempFile } from "../../support/programs.js";
import {
  goodFile,
  hashesIn,
  inTransit,
  namesOn,
  offer,
  openssh,
  proftpd,
  pullFrom,
  pullingSite,
  pullProblems,
  sha256,
} from "../../support/pull.js";
import { inFull, SHORT_FORM } from "../../support/short-form.js";
import { closeSites } from "../../support/site.js";
import { SSHD } from "../../support/sshd.js";

afterEach(closeSites);

const CLAIM_POINTS = ["take.noted", "take.moved", "vault.written", "vault.listed"];
const SLOW = { timeout: 600_000 };

const faultsOf = async (site) => (await site.run("pull")).faults;
const deny = (command) => [`<Limit ${command}>`, "DenyAll", "</Limit>"];
const isDownloading = (site) => existsSync(site.mailbox(".transit/uploads/pull-mdhs"));

async function killAt(site, point) {
  await site.close();
  const env = { BATCHDOCK_CLOCK: site.now, BATCHDOCK_CRASH_AT: point };
  expect((await batchdock(["run", "pull", "--site", site.root], { env })).status, point).toBe(null);
}

/** Calls `act` once, when the first bytes of a download are on the hub's disk and the hub asks for more. */
function midway(server, site, act) {
  const staging = site.mailbox(".transit/uploads/pull-mdhs");
  const hasBytes = (name) => {
    const stats = statSync(join(staging, name), { throwIfNoEntry: false });
    return stats?.isFile() && stats.size > 0;
  };
  server.lets = () => {
    if (!isDownloading(site) || !readdirSync(staging, { recursive: true }).some(hasBytes)) return true;
    server.lets = () => true;
    return act() ?? true;
  };
}

/** More than the hub asks for in advance. */
const largeFile = () => randomBytes(16 << 20);

describeWith([SSHD, PROFTPD], "a pull that is killed", () => {
  it("takes each file once and deletes it, at every step, from OpenSSH", SLOW, async () => {
    const server = await openssh();
    const site = await pullingSite(server, { after: "delete" });
    const sent = [];
    for (const point of SHORT_FORM ? ["take.moved"] : [...PULL_CRASH_POINTS, ...CLAIM_POINTS]) {
      const before = sent.length;
      sent.push(...["a.txt", "b.txt"].map((name) => offer(server, name, goodFile())));
      await killAt(site, point);
      if (hashesIn(site).length === before) expect(namesOn(server), point).toEqual(["a.txt", "b.txt"]);
      expect(await faultsOf(site), point).toEqual([]);
      expect(hashesIn(site), point).toEqual(sent.map(sha256));
      expect([namesOn(server), inTransit(site), site.query("select * from pulled_files")], point).toEqual([[], [], []]);
    }
    expect(site.arrivals().map(({ status, outputs }) => [status, outputs.length])).toEqual(
      sent.map(() => ["processed", 1]),
    );
  });

  inFull.it("takes each EDITS batch once and moves it, at every step of its own, from ProFTPD", SLOW, async () => {
    const server = await proftpd();
    const site = await pullingSite(server, { after: "move" }, SUBMITTER);
    const [folders, moved] = [[], []];
    for (const [index, point] of PULL_CRASH_POINTS.entries()) {
      const folder = `03022026000${index + 1}`;
      const files = Object.entries(batchOf([renewal()])).map(([name, content]) => [`${folder}/${name}`, content]);
      for (const [name, content] of [...files, [`${folder}.EOB`, ""]]) {
        offer(server, name, content);
        moved.push(`done/${name}`);
      }
      folders.push(folder);
      await killAt(site, point);
      expect(await faultsOf(site), point).toEqual([]);
      expect(site.statuses(), point).toEqual(folders.map((name) => `${name} processed`));
      expect([namesOn(server), readdirSync(server.folder)], point).toEqual([moved.sort(), ["done"]]);
    }
    expect(site.list("clinic", "Output_From_HRA")).toEqual(
      expect.arrayContaining(folders.map((name) => `${name}.COB`)),
    );
  });

  inFull.it("finishes a trigger's other files, and leaves them there without taking them again", SLOW, async () => {
    const server = await proftpd();
    const site = await pullingSite(server, {}, { ...STATE, trigger: ".EOB" });
    const sent = ["day/1.txt", "day/2.txt"].map((name) => offer(server, name, goodFile()));
    offer(server, "day.EOB");
    await killAt(site, "take.moved");
    expect([await faultsOf(site), await faultsOf(site)]).toEqual([[], []]);
    expect(hashesIn(site)).toEqual(sent.map(sha256));
    expect(site.list("mdhs", "outbound")).toContain("day.COB");
  });
});

inFull.describeWith([SSHD], "a file that is still growing", () => {
  it.each([
    ["all the time", () => true, Date.now() / 1000],
    ["during its download, although its time is old", isDownloading, 1000],
  ])("waits if it changes %s, and is then taken whole", async (_, isGrowing, time) => {
    const server = await openssh();
    const site = await pullingSite(server, { after: "delete" });
    const path = join(server.folder, "growing.txt");
    offer(server, "growing.txt", "start", time);
    server.lets = () => {
      if (isGrowing(site)) appendFileSync(path, "more");
      utimesSync(path, time, time);
      return true;
    };
    expect([await faultsOf(site), site.statuses(), inTransit(site)]).toEqual([[], [], []]);

    server.lets = () => true;
    const whole = server.files()["growing.txt"];
    expect([await faultsOf(site), hashesIn(site), namesOn(server)]).toEqual([[], [sha256(whole)], []]);
  });

  it("waits if it changes between the two looks and then pauses, while a long unchanged one needs one look", async () => {
    const server = await openssh();
    const site = await pullingSite(server, { after: "delete", settleSeconds: 3600 });
    offer(server, "old.txt", goodFile());
    expect([await faultsOf(site), site.statuses()]).toEqual([[], ["old.txt processed"]]);

    site.configure(({ partners: [{ pull }] }) => (pull.settleSeconds = 0));
    const path = tempFile("new.txt", "a third", server.folder);
    const list = vi.spyOn(SftpRemote.prototype, "list").mockImplementationOnce(async function (folder) {
      list.mockRestore();
      return this.list(folder).finally(() => appendFileSync(path, ", two thirds"));
    });
    expect([await faultsOf(site), site.statuses(), namesOn(server)]).toEqual([[], ["old.txt processed"], ["new.txt"]]);
  });
});

inFull.describeWith([SSHD, PROFTPD], "a server that fails", () => {
  it("midway through a download leaves no part of the file, and the next pull takes all in order", async () => {
    const server = await openssh();
    const site = await pullingSite(server, { after: "delete" });
    const sent = [offer(server, "large.txt", largeFile()), offer(server, "later.txt", goodFile())];
    let stopped;
    midway(server, site, () => ((stopped = server.stop()), false));
    expect(await faultsOf(site)).toEqual([
      expect.stringMatching(/^Pulling from the server of mdhs failed.*large\.txt/),
    ]);
    expect([site.statuses(), inTransit(site), pullProblems(site).length]).toEqual([[], [], 1]);

    await stopped;
    await server.start();
    expect([await faultsOf(site), hashesIn(site), namesOn(server)]).toEqual([[], sent.map(sha256), []]);
    expect(pullProblems(site)).toEqual([]);
  });

  it("between the download and the delete has its file deleted later, and not taken again", async () => {
    const server = await proftpd();
    const site = await pullingSite(server, { after: "delete" });
    await faultsOf(site);
    const sent = offer(server, "a.txt", goodFile());
    const { intake } = site.hub;
    intake.addClaim = async (...args) => {
      delete intake.addClaim;
      await server.stop();
      return intake.addClaim(...args);
    };
    expect([(await faultsOf(site)).length, namesOn(server)]).toEqual([1, ["a.txt"]]);
    await server.start();
    expect([await faultsOf(site), hashesIn(site), namesOn(server)]).toEqual([[], [sha256(sent)], []]);
  });

  it("to keep a file once it is being read has it taken all the same", async () => {
    const server = await openssh();
    const site = await pullingSite(server, { after: "delete" });
    const sent = offer(server, "once.txt", largeFile());
    midway(server, site, () => rmSync(join(server.folder, "once.txt")));
    expect([await faultsOf(site), hashesIn(site)]).toEqual([[], [sha256(sent)]]);
  });

  it.each([
    ["OpenSSH", "delete", () => openssh({ sftpOptions: "-P remove" })],
    ["ProFTPD", "delete", () => proftpd({ more: deny("DELE") })],
    ["ProFTPD", "move", () => proftpd({ more: deny("RNFR RNTO") })],
  ])("like %s, by refusing to %s, is a problem, doubles nothing, and loses no replacement", async (_, after, serve) => {
    const refusing = await serve();
    const site = await pullingSite(refusing, { after });
    const sent = ["a.txt", "b.txt"].map((name) => offer(refusing, name, goodFile(), 1000));
    for (let round = 0; round < 2; round++)
      expect(await faultsOf(site)).toEqual([expect.stringContaining(`2 fetched files cannot be ${after}d`)]);
    expect([hashesIn(site), pullProblems(site).length]).toEqual([sent.map(sha256), 1]);

    // One is touched. The other keeps its name, size and time, so only its bytes show that it is new.
    offer(refusing, "a.txt", sent[0], 2000);
    sent.push(offer(refusing, "b.txt", goodFile(), 1000));
    const willing = await openssh({ folder: refusing.folder });
    site.configure(({ partners: [partner] }) => (partner.pull = pullFrom(willing, { after })));
    expect([await faultsOf(site), hashesIn(site), pullProblems(site)]).toEqual([[], sent.map(sha256), []]);
    expect(namesOn(willing)).toEqual(after === "move" ? ["done/a.txt", "done/b.txt"] : []);
  });

  it("to read one file has the others fetched, and that one as soon as it can be", async () => {
    const server = await proftpd({ more: ["<Limit RETR>", "DenyFilter secret", "</Limit>"] });
    const site = await pullingSite(server, { after: "delete" });
    for (const name of ["secret.txt", "open.txt"]) offer(server, name, goodFile());
    expect(await faultsOf(site)).toEqual([expect.stringMatching(/^secret\.txt cannot be fetched.*out of order/)]);
    server.configure([]);
    expect([await faultsOf(site), site.statuses()]).toEqual([[], ["open.txt processed", "secret.txt processed"]]);
  });

  it("to send as many bytes as it lists has no part of the file taken", async () => {
    const server = await openssh();
    const site = await pullingSite(server, { after: "delete" });
    offer(server, "short.txt", "12345");
    const { list, stat } = SftpRemote.prototype;
    const longer = (entry) => ({ ...entry, size: entry.size + 1 });
    const spies = [
      vi.spyOn(SftpRemote.prototype, "list").mockImplementation(async function (folder) {
        return (await list.call(this, folder)).map(longer);
      }),
      vi.spyOn(SftpRemote.prototype, "stat").mockImplementation(async function (path) {
        return longer(await stat.call(this, path));
      }),
    ];
    const faults = await faultsOf(site).finally(() => spies.forEach((spy) => spy.mockRestore()));
    expect(faults).toEqual([expect.stringContaining("lists 6 bytes, and sends 5")]);
    expect([site.statuses(), namesOn(server)]).toEqual([[], ["short.txt"]]);
  });

  it("to give one file's time, or the same time as its listing, is pulled from all the same", async () => {
    for (const options of [{ sftpOptions: "-P stat,lstat,fstat" }, {}]) {
      const server = await openssh(options);
      const site = await pullingSite(server, { after: "delete" });
      const sent = offer(server, "a.txt", goodFile());
      const { stat } = SftpRemote.prototype;
      const spy = vi.spyOn(SftpRemote.prototype, "stat").mockImplementation(async function (path) {
        const stats = await stat.call(this, path);
        return stats && { ...stats, modifiedAt: stats.modifiedAt + 1000 };
      });
      const faults = await faultsOf(site).finally(() => spy.mockRestore());
      expect([faults, hashesIn(site), namesOn(server)]).toEqual([[], [sha256(sent)], []]);
    }
  });

  it("by stalling delays neither another partner nor the stop", async () => {
    const [stalled, working] = [await openssh(), await openssh()];
    stalled.lets = () => false;
    const site = await pullingSite(stalled, { timeoutSeconds: 3600 }, { ...STATE, id: "slow", clientNumber: "0001" });
    site.configure(({ partners }) => partners.push({ ...STATE, pull: pullFrom(working) }));
    offer(working, "a.txt", goodFile());
    await site.serve();
    await expect.poll(() => [site.statuses(), stalled.connections]).toEqual([["a.txt processed"], 1]);
    expect(await site.close()).toBe(0);

    await stalled.stop();
    offer(working, "b.txt", goodFile());
    const { status, stdout, stderr } = await site.cli("run", "pull");
    expect([status, stdout, stderr]).toEqual([2, expect.stringContaining("b.txt"), expect.stringContaining("of slow")]);
    await stalled.start();
  });
});

describeWith([SSHD], "the hub", () => {
  it("touches no far file that it cannot record, and does not download it again meanwhile", async () => {
    const server = await openssh();
    const site = await pullingSite(server, { after: "delete" });
    await faultsOf(site);
    const sent = offer(server, "a.txt", goodFile());
    const repair = site.breakInserts("pulled_files");
    for (let round = 0; round < 2; round++)
      expect(await faultsOf(site)).toContainEqual(expect.stringContaining("not in the vault yet"));
    expect([namesOn(server), site.list(".transit/claims/mdhs").length]).toEqual([["a.txt"], 1]);
    repair();
    expect([await faultsOf(site), hashesIn(site), namesOn(server)]).toEqual([[], [sha256(sent)], []]);
  });

  it("takes each file once when two pulls start together, on two nodes if it has them", async () => {
    const server = await openssh();
    const site = await pullingSite(server);
    const nodes = [site, ON_POSTGRES ? site.node() : site];
    for (const node of nodes) await faultsOf(node);
    const sent = ["a", "b", "c"].map((name) => offer(server, name, goodFile()));
    expect(await Promise.all(nodes.map(faultsOf))).toEqual([[], []]);
    expect(hashesIn(site)).toEqual(sent.map(sha256));
  });
});
