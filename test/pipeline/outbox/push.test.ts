import { mkdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, it } from "vitest";
import { pushToServer } from "../../../dist/pipeline/sftp-client/push-file.js";
import { connectToServer } from "../../../dist/pipeline/sftp-client/remote-connect.js";
import { aesBank, AGENCY, decrypted, requestsCsv } from "../../support/e4641-files.js";
import { batchOf, renewal, SUBMITTER } from "../../support/edits-files.js";
import { describeWith } from "../../support/needs.js";
import { succeed, tempFile } from "../../support/programs.js";
import { closeSites, TestSite } from "../../support/site.js";
import { SSHD, Sshd } from "../../support/sshd.js";

const KEYS = join(process.env.BATCHDOCK_TEST_ROOT, "template/keys");
let sshd;

const startSshd = async (options) =>
  (sshd = await new Sshd(readFileSync(join(KEYS, "ssh_push_key.pub")), options).start());

afterEach(async () => {
  await closeSites();
  await sshd.stop();
});

async function siteWithRequests(count, push = {}) {
  const site = await TestSite.create([AGENCY, { ...aesBank(), push: { ...sshd.push, ...push } }]);
  await site.send(
    "ssa",
    "submissions/a.csv",
    requestsCsv(Array.from({ length: count }, (_, id) => ({ request_id: String(id), ssn: String(900_440_000 + id) }))),
  );
  return site;
}

const mailsTo = async (site, to) => (await site.mails()).filter((mail) => mail.to.startsWith(to));

async function expectOneWholeFile(site, requests) {
  const [[name, content], ...others] = Object.entries(sshd.files());
  expect([name, others]).toEqual([expect.stringMatching(/^SSA-1_\d{17}\.aes$/), []]);
  expect((await decrypted(content)).match(/<request /g)).toHaveLength(requests);
  expect(site.list("first-bank", "requests")).toEqual([]);
  expect(await mailsTo(site, "first-bank")).toMatchObject([
    { text: `Request File ${/1_\d{17}/.exec(name)[0]} is now available.` },
  ]);
}

describeWith([SSHD, "ssh-keygen"], "push to OpenSSH", () => {
  it("delivers a file, and then mails the partner", async () => {
    await startSshd();
    const site = await siteWithRequests(2);
    expect((await site.run("e4641-requests")).faults).toEqual([]);
    await expectOneWholeFile(site, 2);
    expect(await mailsTo(site, "ops")).toEqual([]);
  });

  it("sends nothing to a changed host key, tells only the operators, and goes on once the new key is pinned", async () => {
    await startSshd();
    const site = await siteWithRequests(2);
    sshd.changeHostKeys();
    const { stdout } = await succeed("ssh-keygen", ["-lf", tempFile("key.pub", sshd.hostKeys.ed25519)]);
    const fingerprint = stdout.split(" ")[1];
    expect((await site.run("e4641-requests")).faults).toEqual([
      expect.stringContaining("does not have the pinned host key"),
    ]);
    expect([sshd.files(), await mailsTo(site, "first-bank")]).toEqual([{}, []]);
    expect(await mailsTo(site, "ops")).toMatchObject([{ text: expect.stringContaining(fingerprint) }]);

    site.configure((config) => (config.partners[1].push.hostKey = fingerprint));
    expect((await site.run("sweep")).faults).toEqual([]);
    await expectOneWholeFile(site, 2);
  });

  it("leaves one whole file where the server dies mid-upload, the hub is killed, and both return", async () => {
    await startSshd();
    const site = await (await siteWithRequests(1500)).serve();
    sshd.lets = (_chunk, bytes) => bytes < 300_000;
    const running = site.cli("run", "e4641-requests");
    await expect.poll(() => Object.values(sshd.files())[0]?.length).toBeGreaterThan(100_000);
    await sshd.stop();
    expect((await running).status).toBe(2);
    expect(Object.keys(sshd.files())).toEqual([expect.stringMatching(/\.aes\.part$/)]);
    expect(await mailsTo(site, "first-bank")).toEqual([]);

    const failures = () => site.query("select failures from outbox where lane = 'mailbox/first-bank'")[0].failures;
    await expect.poll(failures).toBeGreaterThanOrEqual(2);
    await site.close("SIGKILL");
    await site.serve();
    await expect.poll(() => site.log.find(({ level }) => level === "error")?.retrySeconds).toBeGreaterThanOrEqual(4);

    sshd.lets = () => true;
    await sshd.start();
    await expect.poll(() => mailsTo(site, "first-bank")).toHaveLength(1);
    await expectOneWholeFile(site, 1500);
    const news = ({ subject, text }) => /cleared|Could not \w+/.exec(`${subject} ${text}`)?.[0];
    await expect
      .poll(async () => (await mailsTo(site, "ops")).map(news))
      .toEqual(["Could not write", "Could not connect", "cleared"]);
  });

  it("gives up on a server that has hung, and does not hold up other partners' mail", async () => {
    await startSshd();
    const site = await siteWithRequests(1, { timeoutSeconds: 1 });
    sshd.lets = () => false;
    expect((await site.run("e4641-requests")).faults).toEqual([expect.stringContaining("silent for 1 seconds")]);
    expect((await mailsTo(site, "ssa")).at(-1).subject).toMatch(/^File ready: SSA-1_/);
  });

  it("serves any exchange: folders are made, a marker is pushed, and one connection carries all", async () => {
    await startSshd();
    for (const folder of ["cases", "out"]) mkdirSync(join(sshd.folder, folder));
    const site = await TestSite.create([
      { ...SUBMITTER, push: { ...sshd.push, folder: "out" } },
      { id: "hra", exchange: "edits", role: "agency", push: { ...sshd.push, folders: { applications: "cases" } } },
    ]);
    for (const [name, content] of Object.entries(batchOf([renewal()])))
      site.put("clinic", `Input_To_HRA/030220260001/${name}`, content);
    await site.send("clinic", "Input_To_HRA/030220260001.EOB", "");
    const outputs = site.query("select name from files where partner = 'hra'").map(({ name }) => `cases/${name}`);
    expect(Object.keys(sshd.files())).toEqual([...outputs.sort(), "out/030220260001.COB"]);
    expect([outputs.length, sshd.connections]).toEqual([2, 2]);
    expect(site.list("clinic", "Input_To_HRA")).toContain("030220260001.COB");
  });

  it.each([
    ["the rename never happened", () => undefined, "confirmed", { a: "whole" }],
    [
      "the server lost part of the file",
      (part) => tempFile("a.part", "wh", join(part, "..")),
      "confirmed",
      { a: "whole" },
    ],
    ["the rename happened", (part) => renameSync(part, part.slice(0, -5)), "confirmed", { a: "whole" }],
    ["the partner has taken the file", (part) => rmSync(part), "unconfirmed", {}],
  ])("takes up a hand-over that broke at its rename, where %s", async (_name, meanwhile, result, files) => {
    await startSshd({ sftpOptions: "-P posix-rename" });
    meanwhile(tempFile("a.part", "whole", sshd.folder));
    const login = {
      ...sshd.push,
      hostKeys: [sshd.hostKeys.ecdsa],
      privateKey: readFileSync(join(KEYS, "ssh_push_key")),
      timeoutSeconds: 30,
    };
    const server = await connectToServer(login);
    const pushFile = {
      localPath: tempFile("a", "whole"),
      remotePath: "a",
      temporarySuffix: ".part",
      stage: "renaming",
    };
    expect(await pushToServer(server, { ...pushFile, saveStage: async () => undefined })).toBe(result);
    await server.close();
    expect(Object.fromEntries(Object.entries(sshd.files()).map(([name, content]) => [name, String(content)]))).toEqual(
      files,
    );
  });

  it("partner test passes a good set-up, by a fingerprint of the server's second key, and leaves nothing behind", async () => {
    await startSshd();
    const { stdout } = await succeed("ssh-keygen", ["-lf", tempFile("key.pub", sshd.hostKeys.ecdsa)]);
    const site = await siteWithRequests(1, { hostKey: stdout.split(" ")[1] });
    const result = await site.cli("partner", "test", "first-bank", "--json");
    expect(JSON.parse(result.stdout).map(({ subject, result }) => `${subject} ${result}`)).toEqual(
      ["Log-in", "Encryption", "Mailbox", "Mail", "Push key", "Connection", "Folder ."].map(
        (subject) => `${subject} ok`,
      ),
    );
    expect([result.status, sshd.files()]).toEqual([0, {}]);
  });

  it.each([
    [{ key: "keys/ssh_host_ed25519_key" }, "refused the log-in"],
    [{ key: "keys/none" }, "There is no file"],
    [{ folder: "nowhere" }, "would not write in nowhere: there is no such file or folder"],
    [{ hostKey: `SHA256:${"A".repeat(43)}` }, "It shows ssh-ed25519 SHA256:"],
    [{ hostKey: readFileSync(join(KEYS, "ssh_host_rsa_key.pub"), "utf8") }, "It has no key of that type"],
    [{ sftpOptions: "-P rename,posix-rename" }, "would not rename a file in .: permission is denied"],
  ])("partner test says what is wrong with %j", async ({ sftpOptions, ...push }, message) => {
    await startSshd({ sftpOptions });
    const site = await TestSite.create([{ ...aesBank(), push: { ...sshd.push, ...push } }]);
    const { status, stdout } = await site.cli("partner", "test", "first-bank");
    expect([status, stdout.split("\n").filter((line) => line.startsWith("PROBLEM")), sshd.files()]).toEqual([
      1,
      [expect.stringContaining(message)],
      {},
    ]);
  });

  it("refuses push without a pinned host key", async () => {
    await startSshd();
    const site = await TestSite.create();
    const add = (...more) =>
      site.cli(
        "partner",
        "add",
        "a",
        "--exchange",
        "ebt",
        "--ssh-key",
        join(KEYS, "ssh_push_key.pub"),
        "--set",
        "push.host=127.0.0.1",
        "--set",
        "push.user=a",
        ...more,
      );
    expect(await add()).toMatchObject({ status: 2, stderr: expect.stringContaining("push.hostKey is missing") });
    expect(await add("--set", "push.hostKey=any")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("ssh-keyscan"),
    });
    expect((await add("--set", `push.hostKey=[127.0.0.1]:22 ${sshd.hostKeys.ed25519}`)).status).toBe(0);
  });
});
