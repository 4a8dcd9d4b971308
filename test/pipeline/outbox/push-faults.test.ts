import { existsSync, readFileSync, rmSync, statSync } from "node:fs";
import { getDiffieHellman } from "node:crypto";
import { join } from "node:path";
import { afterEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { matchFile, person } from "../../support/match-files.js";
import { describeWith } from "../../support/needs.js";
import { STATUS } from "../../support/partner-server.js";
import { batchdock, tempFile, tempFolder } from "../../support/programs.js";
import { act, errorOf, mailsTo, pushingSite, rowOf, SENDER, startServer } from "../../support/push-site.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";
import { SSHD, Sshd } from "../../support/sshd.js";

const KEYS = join(process.env.BATCHDOCK_TEST_ROOT, "template/keys");
const PEOPLE_FOR_THREE_WRITES = 400;

afterEach(closeSites);

const always = (step, conduct) => (request) => (request.step === step ? conduct : undefined);

/** The names of what the partner has, each marked where it is not the whole output. */
const namesAt = (server, output) =>
  server.received().map(([name, content]) => (content.equals(output.content) ? name : `${name} (damaged)`));

function empty(server) {
  server.files.clear();
  server.taken.length = server.requests.length = 0;
}

describe("a server that misbehaves at each request in turn", () => {
  const CONDUCTS = {
    refuses: { status: STATUS.failure },
    "calls it missing": { status: STATUS.missing },
    "hangs up before": "drop",
    "hangs up after": { after: "drop" },
    lies: { status: STATUS.ok },
  };

  it.each([
    { kind: "an ordinary one", push: { readBack: true }, unseenLies: [] },
    { kind: "a drop box", habit: always("stat", { status: STATUS.denied }), unseenLies: ["write", "rename"] },
    { kind: "one that takes files as they close", takesOnClose: true, unseenLies: ["write", "rename"] },
  ])("leaves one whole file, or a true doubt: $kind", async ({ push, habit, takesOnClose = false, unseenLies }) => {
    const server = Object.assign(await startServer(), { takesOnClose, behave: habit ?? (() => undefined) });
    // Every request is answered or cut off, so no case may need the time-out.
    const settings = { ...server.push, ...push, timeoutSeconds: 3600 };
    const { site, output } = await pushingSite(settings, { people: PEOPLE_FOR_THREE_WRITES });
    const { id, name } = output;
    await act(site, "resend", { id });
    const requests = server.requests.filter(
      ({ step, count }) => !["login", "subsystem"].includes(step) && (step !== "read" || count === 1),
    );
    expect(requests.filter(({ step }) => step === "write").length).toBeGreaterThanOrEqual(3);

    for (const { step, count } of requests) {
      for (const [how, conduct] of Object.entries(CONDUCTS)) {
        if (how === "lies" && (step === "read" || unseenLies.includes(step))) continue;
        if (how === "calls it missing" && !["stat", "rename"].includes(step)) continue;
        const label = `it ${how}: ${step} ${count}`;
        empty(server);
        server.behave = (request) => (request.step === step && request.count === count ? conduct : habit?.(request));
        await act(site, "resend", { id });
        expect(namesAt(server, output), label).not.toContain(`${name} (damaged)`);
        if (rowOf(site, id).status === "waiting") await site.run("sweep");

        const { status, unconfirmed } = rowOf(site, id);
        expect([status, namesAt(server, output)], label).toEqual([
          "delivered",
          [takesOnClose && unconfirmed ? `${name}.part` : name],
        ]);
        // Only a server that hides its files or takes them leaves room for doubt.
        if (!habit && !takesOnClose) expect(unconfirmed, label).toBe(0);
      }
    }
  });

  it.each(["login", "subsystem", "open", "write", "sync", "close", "stat", "rename"])(
    "is given up after the time-out where it stalls at %s",
    async (step) => {
      const { pushToServer } = await import("../../../dist/pipeline/sftp-client/push-file.js");
      const { connectToServer } = await import("../../../dist/pipeline/sftp-client/remote-connect.js");
      const server = await startServer();
      const privateKey = readFileSync(join(KEYS, "ssh_push_key"));
      const login = { ...server.push, hostKeys: [server.push.hostKey], privateKey, timeoutSeconds: 30 };
      const pushFile = {
        localPath: tempFile("a", "whole"),
        remotePath: "a",
        temporarySuffix: ".part",
        stage: undefined,
      };
      const push = async () => {
        const remote = await connectToServer(login);
        const saveStage = async (stage) => void (pushFile.stage = stage);
        return pushToServer(remote, { ...pushFile, saveStage }).finally(() => remote.close());
      };
      vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
      onTestFinished(() => void vi.useRealTimers());
      server.behave = (request) => (request.step === step ? (vi.advanceTimersByTime(30_000), "stall") : undefined);
      await expect(push()).rejects.toThrow("the server was silent for 30 seconds");

      server.behave = () => undefined;
      expect([await push(), server.received()]).toEqual(["confirmed", [["a", Buffer.from("whole")]]]);
    },
  );

  it("does not keep the hub from stopping, and the push goes on at the next start", async () => {
    const server = await startServer();
    const { site, output } = await pushingSite({ ...server.push, timeoutSeconds: 3600 });
    for (const step of ["login", "open", "write", "close"]) {
      empty(server);
      const { reached } = server.hold(step);
      const resending = act(site, "resend", { id: output.id });
      await reached;
      await site.close();
      await resending;
      server.behave = () => undefined;
      await site.run("sweep");
      expect([rowOf(site, output.id).status, namesAt(server, output)], step).toEqual(["delivered", [output.name]]);
    }
  });
});

describe("a server's habits", () => {
  it("delivers in spite of each harmless one, and sends no mode", async () => {
    const server = await startServer();
    const { site, output } = await pushingSite(server.push);
    const overwritesNothing = ({ step, path }) =>
      step === "open" && server.files.has(path) ? { status: STATUS.failure } : undefined;
    for (const [habit, behave, ...there] of [
      ["fsync is announced, and unsupported", always("sync", { status: STATUS.unsupported })],
      ["so is posix-rename", ({ replaces }) => (replaces ? { status: STATUS.unsupported } : undefined), output.name],
      ["stat calls everything missing", always("stat", { status: STATUS.missing })],
      ["stat gives every size as 0", always("stat", { size: 0 })],
      ["a temporary file is left, and cannot be overwritten", overwritesNothing, `${output.name}.part`],
    ]) {
      empty(server);
      for (const name of there) server.files.set(name, { content: Buffer.from("old") });
      server.behave = behave;
      await act(site, "resend", { id: output.id });
      const { status, unconfirmed = 0 } = rowOf(site, output.id);
      expect([status, unconfirmed, namesAt(server, output)], habit).toEqual(["delivered", 0, [output.name]]);
      expect(server.requests.filter(({ step, attributes }) => step === "setstat" || attributes)).toEqual([]);
    }
  });

  it.each([
    ["write", { status: STATUS.failure, message: "Quota exceeded" }, /would not write in \..*Quota exceeded/],
    ["write", { status: STATUS.ok }, /accepted every write, and then has 0 of the file's \d+ bytes/],
    ["sync", { status: STATUS.failure }, /would not sync a file/],
    ["close", { status: 15 }, /would not close a file in \.: it answers with the status 15/],
    ["rename", { status: STATUS.denied }, /would not rename a file in \.: permission is denied/],
  ])("reports the cause where %s is answered %j, and keeps an earlier file", async (step, conduct, cause) => {
    const server = Object.assign(await startServer({ extensions: ["fsync@openssh.com"] }), {
      behave: always(step, conduct),
    });
    const { site, output } = await pushingSite(server.push);
    const earlier = { content: Buffer.from("not yet collected") };
    server.files.set(output.name, earlier);
    await act(site, "resend", { id: output.id });
    expect([rowOf(site, output.id).status, errorOf(site)]).toEqual(["waiting", expect.stringMatching(cause)]);
    expect(server.files.get(output.name)).toBe(earlier);
  });

  it.each([
    ["has left it alone", { takesOnClose: false }, 0, ""],
    ["has taken it", { takesOnClose: true }, 1, ".part"],
    ["has taken it, and agrees to any rename", { takesOnClose: true, rename: { status: STATUS.ok } }, 1, ".part"],
  ])(
    "sends one copy to a drop box that allows no stat or remove, hangs up at the close, and %s",
    async (_, { takesOnClose, rename }, unconfirmed, suffix) => {
      const server = Object.assign(await startServer(), { takesOnClose });
      const { site, output } = await pushingSite(server.push);
      const habits = { stat: { status: STATUS.denied }, remove: { status: STATUS.denied }, rename };
      server.behave = ({ step, count }) => (step === "close" && count === 1 ? { after: "drop" } : habits[step]);
      await act(site, "resend", { id: output.id });
      await site.run("sweep");
      expect([rowOf(site, output.id), namesAt(server, output)]).toMatchObject([
        { status: "delivered", unconfirmed },
        [output.name + suffix],
      ]);
    },
  );

  it("stops reading back a file that never ends", async () => {
    const server = await startServer();
    const { site, output } = await pushingSite({ ...server.push, readBack: true });
    server.behave = ({ step, length }) => (step === "read" ? { data: Buffer.alloc(length) } : undefined);
    await act(site, "resend", { id: output.id });
    expect(errorOf(site)).toContain("has other content than was sent");
  });

  it("does not take an earlier file of the same name and size for the one whose rename went unanswered", async () => {
    const server = await startServer();
    const { site, output } = await pushingSite(server.push);
    server.files.set(output.name, { content: Buffer.alloc(output.content.length) });
    server.behave = ({ step, path, count }) =>
      step === "rename" && count === 1 ? (server.files.delete(path), "drop") : undefined;
    await act(site, "resend", { id: output.id });
    await site.run("sweep");
    expect(rowOf(site, output.id)).toMatchObject({ status: "delivered", unconfirmed: 1 });
  });
});

describe("a server that takes each file as it closes", () => {
  it("gets one copy, which nothing calls confirmed until an operator does", async () => {
    const server = Object.assign(await startServer(), { takesOnClose: true });
    const { site, output } = await pushingSite(server.push);
    const { id, name } = output;
    await act(site, "resend", { id });
    await site.run("sweep");
    expect(namesAt(server, output)).toEqual([`${name}.part`]);
    expect(await mailsTo(site, "ops")).toMatchObject([
      { subject: "batchdock: a push to state could not be confirmed", text: expect.stringContaining(`resend ${id}`) },
    ]);
    expect((await mailsTo(site, "state")).filter(({ text }) => text.startsWith("We could not confirm"))).toHaveLength(
      1,
    );
    expect(site.query("select event from file_events where file_id = ?", id)).toContainEqual({
      event: "Push not confirmed",
    });
    expect((await site.cli("files", id)).stdout).toMatch(/Status +delivered \(unconfirmed\)/);
    expect((await site.cli("doctor")).stdout).toContain(`not known whether it arrived (${id})`);
    expect((await site.cli("partner", "test", "state")).stdout).toMatch(/PROBLEM.*gone as soon as it was closed/);

    await act(site, "dismiss", { id });
    expect(rowOf(site, id)).toMatchObject({ status: "delivered", unconfirmed: 0 });
  });

  const killedAt = async (site, point, ...command) => {
    await site.close();
    const env = { BATCHDOCK_CLOCK: site.now, BATCHDOCK_CRASH_AT: point };
    expect((await batchdock([...command, "--site", site.root], { env })).status, point).toBe(null);
    await site.run("sweep");
  };

  it("gets one copy through a kill at each crash point", async () => {
    const server = await startServer();
    const { site, output } = await pushingSite(server.push);
    const { id, name } = output;
    for (const [point, nameTaken, unconfirmed] of [
      ["publish.staged", `${name}.part`, 1],
      ["publish.noted", `${name}.part`, 1],
      // It was never closed, so it is still there to be renamed.
      ["push.written", name, 0],
      ["push.uploaded", `${name}.part`, 1],
      ["push.noted", `${name}.part`, 1],
      // Only a server that leaves temporary names alone lets a push get this far.
      ["push.renamed", name, 1],
      ["publish.renamed", `${name}.part`, 1],
    ]) {
      empty(server);
      server.takesOnClose = point !== "push.renamed";
      server.behave = () => void (point === "push.renamed" && server.files.has(name) && server.take(name));
      await killedAt(site, point, "resend", id);
      const row = rowOf(site, id);
      expect([row.status, row.unconfirmed, namesAt(server, output)], point).toEqual([
        "delivered",
        unconfirmed,
        [nameTaken],
      ]);
    }
  });

  it("gets one marker through a kill", async () => {
    const server = Object.assign(await startServer(), { takesOnClose: true });
    const sender = { ...SENDER, deliverTo: undefined, deliverAs: "none", trigger: ".EOB", push: server.push };
    const site = await TestSite.create([sender], WITHOUT_PGP);
    for (const [round, point] of ["marker.noted", "marker.published", "marker.answered"].entries()) {
      site.put("ssa", `inbound/${round}.txt`, await matchFile([person(round)]));
      site.put("ssa", `inbound/${round}.EOB`, "");
      await killedAt(site, point, "run", "sweep");
    }
    const markers = server.received().flatMap(([name]) => name.match(/^\d\.COB.*/) ?? []);
    expect(markers).toEqual(["0.COB.part", "1.COB.part", "2.COB.part"]);
    expect((await mailsTo(site, "ops")).filter(({ text }) => text.includes("an empty marker"))).toHaveLength(3);
  });
});

it("takes up the pushes that the first release left half done", async () => {
  const server = await startServer();
  const { site, output } = await pushingSite(server.push);
  const { id, name, content } = output;
  for (const [left, there, isStaged, unconfirmed] of [
    ["uploaded", [`${name}.part`], true, 0],
    ["renamed", [name], true, 0],
    ["renamed and collected", [], true, 1],
    ["ended, with its outcome not noted", [name], false, 0],
    ["the same, and collected", [], false, 1],
  ]) {
    await site.close();
    empty(server);
    for (const path of there) server.files.set(path, { content });
    const staged = tempFile(id, content, site.mailbox(".transit/outgoing"));
    if (!isStaged) rmSync(staged);
    const delivery = JSON.stringify({ kind: "file", fileId: id, name, staged: true, notice: null, uploaded: true });
    site.execute(`update files set status = 'waiting' where id = '${id}';
      insert into outbox (position, lane, delivery) values (0, 'mailbox/state', '${delivery}')`);
    await site.run("sweep");
    const row = rowOf(site, id);
    expect([row.status, row.unconfirmed, namesAt(server, output), existsSync(staged)], left).toEqual([
      "delivered",
      unconfirmed,
      unconfirmed ? [] : [name],
      false,
    ]);
  }
});

const SFTP_SERVER = "/usr/lib/openssh/sftp-server";

describeWith([SSHD, SFTP_SERVER], "OpenSSH, set up awkwardly", () => {
  async function startSshd(more, folder = tempFolder()) {
    const sshd = await new Sshd(readFileSync(join(KEYS, "ssh_push_key.pub")), { folder, more }).start();
    onTestFinished(() => sshd.stop());
    return sshd;
  }

  const startSftpServer = (before, options, folder = tempFolder()) =>
    startSshd([`ForceCommand ${before}; exec ${SFTP_SERVER} -d ${folder} ${options}`], folder);

  it("is not taken to have a file that its size limit cut off, although it refuses stat", async () => {
    const sshd = await startSftpServer("trap '' XFSZ; ulimit -f 1", "-P stat,lstat,fstat");
    const { site, output } = await pushingSite(sshd.push, { people: 40 });
    await act(site, "resend", { id: output.id });
    expect([rowOf(site, output.id).status, errorOf(site)]).toEqual([
      "waiting",
      expect.stringContaining("would not write in .: it reports a failure"),
    ]);
    expect(existsSync(join(sshd.folder, output.name))).toBe(false);
  });

  it("gives a file the mode of its own umask", async () => {
    const sshd = await startSftpServer("umask 007", "");
    const { site, output } = await pushingSite(sshd.push);
    await act(site, "resend", { id: output.id });
    expect(statSync(join(sshd.folder, output.name)).mode & 0o777).toBe(0o660);
  });

  it("is given up where SFTP has hung, although keep-alives go on", async () => {
    const sshd = await startSshd(["ForceCommand cat >/dev/null; true", "ClientAliveInterval 1"]);
    const { site, output } = await pushingSite({ ...sshd.push, timeoutSeconds: 4 });
    await act(site, "resend", { id: output.id });
    expect(errorOf(site)).toContain("the server was silent for 4 seconds");
  });

  it("gets group exchange only where it has nothing else, and never from the daemon's own process", async () => {
    // A well-known prime, whose test takes no time.
    const moduli = tempFile("moduli", `20260101000000 2 6 100 2047 2 ${getDiffieHellman("modp14").getPrime("hex")}\n`);
    const offering = (kex) => startSshd([`KexAlgorithms ${kex}`, "Ciphers aes256-ctr", `ModuliFile ${moduli}`]);
    const exchange = "diffie-hellman-group-exchange-sha256";
    const [both, alone] = [await offering(`${exchange},diffie-hellman-group14-sha256`), await offering(exchange)];
    const record = tempFile("processes", "");
    const spy = tempFile(
      "spy.cjs",
      `const crypto = require("node:crypto"), original = crypto.createDiffieHellman;
       crypto.createDiffieHellman = (...args) => {
         require("node:fs").appendFileSync(${JSON.stringify(record)}, process.pid + "\\n");
         return original(...args);
       };`,
    );
    const testers = () => readFileSync(record, "utf8").split("\n").filter(Boolean).map(Number);
    const { site, output } = await pushingSite(both.push);
    await site.serve({ NODE_OPTIONS: `--require ${spy}` });

    expect((await site.cli("resend", output.id)).status).toBe(0);
    expect([both.files(), testers()]).toEqual([{ [output.name]: output.content }, []]);

    site.configure((config) => (config.partners[1].push = alone.push));
    expect((await site.cli("resend", output.id)).status).toBe(0);
    expect([alone.files(), testers()]).toEqual([{ [output.name]: output.content }, [expect.any(Number)]]);
    expect(testers()).not.toContain(site.daemon.pid);
    expect((await site.cli("partner", "test", "state")).status).toBe(0);
  });
});
