import { createHash, randomBytes } from "node:crypto";
import { mkdirSync, readFileSync, statSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { readAhead } from "../../../dist/pipeline/sftp-client/read-ahead.js";
import { describeEntry } from "../../../dist/pipeline/sftp-client/remote-entries.js";
import { connect, started } from "../../support/far-server.js";
import { describeWith } from "../../support/needs.js";
import { PartnerServer, STATUS } from "../../support/partner-server.js";
import { Proftpd, PROFTPD } from "../../support/proftpd.js";
import { succeed, tempFile, tempFolder } from "../../support/programs.js";
import { Sshd, SSHD } from "../../support/sshd.js";

const HUB_KEY = readFileSync(join(process.env.BATCHDOCK_TEST_ROOT, "template/keys/ssh_push_key.pub"));
const digest = (content) => ({ size: content.length, sha256: createHash("sha256").update(content).digest("hex") });
const localPath = () => join(tempFolder(), "copy");

for (const [name, needs, make] of [
  ["OpenSSH", SSHD, () => new Sshd(HUB_KEY)],
  ["ProFTPD", PROFTPD, () => new Proftpd()],
]) {
  describeWith([needs], `reading from ${name}`, () => {
    async function open() {
      const server = await started(make());
      return { folder: server.folder, remote: await connect(server.settings ?? server.push) };
    }

    it("lists the oldest first, follows a link only to a file, and says why the rest cannot be fetched", async () => {
      const { folder, remote } = await open();
      mkdirSync(join(folder, "batch"));
      utimesSync(join(folder, "batch"), 4000, 4000);
      for (const [file, time] of Object.entries({ "b é.txt": 2000, "a.txt": 2000, "z.txt": 1000 }))
        utimesSync(tempFile(file, file, folder), time, time);
      symlinkSync("z.txt", join(folder, "latest"));
      symlinkSync(".", join(folder, "loop"));
      writeFileSync(Buffer.from(`${folder}/caf\xe9`, "latin1"), "");
      await succeed("mkfifo", [join(folder, "pipe")]);

      expect(await remote.list(".")).toEqual([
        { name: "caf\uFFFD", kind: "other", why: "its name is not UTF-8" },
        { name: "loop", kind: "other", why: "it is a link to a folder" },
        { name: "pipe", kind: "other", why: "it is neither a file nor a folder" },
        { name: "latest", kind: "file", size: 5, modifiedAt: 1_000_000 },
        { name: "z.txt", kind: "file", size: 5, modifiedAt: 1_000_000 },
        { name: "a.txt", kind: "file", size: 5, modifiedAt: 2_000_000 },
        { name: "b é.txt", kind: "file", size: 8, modifiedAt: 2_000_000 },
        { name: "batch", kind: "folder", size: expect.any(Number), modifiedAt: 4_000_000 },
      ]);
      expect(await remote.stat("none")).toBeUndefined();
      await expect(remote.list("none")).rejects.toMatchObject({ kind: "missing" });

      for (let number = 0; number < 350; number++) tempFile(`batch/${number}`, "", folder);
      expect(await remote.list("batch")).toHaveLength(350);
    });

    it("downloads byte for byte, and stops at a limit", async () => {
      const { folder, remote } = await open();
      for (const size of [0, 1, 252 * 1024, 6_000_001]) {
        const [content, copy] = [randomBytes(size), localPath()];
        tempFile("file", content, folder);
        expect(await remote.download("file", copy, size)).toBe(size);
        expect(readFileSync(copy).equals(content)).toBe(true);
      }
      const copy = localPath();
      expect(await remote.download("file", copy, 1_000_000)).toBe("too-large");
      expect(statSync(copy).size).toBeLessThanOrEqual(1_000_000);
      expect(await remote.digestOf("file")).toEqual(digest(readFileSync(join(folder, "file"))));
    });
  });
}

describe("a download", () => {
  const content = randomBytes(500_000);
  async function open(behave) {
    const server = await started(new PartnerServer());
    server.files.set("file", { content });
    server.behave = (request) => (request.step === "read" ? behave(request) : undefined);
    return connect(server.push);
  }

  it.each([
    ["every read", ({ offset }) => ({ data: content.subarray(offset, offset + 9000) })],
    ["some reads", ({ offset, count }) => (count % 7 ? undefined : { data: content.subarray(offset, offset + 5000) })],
  ])("is whole although the server cuts %s short", async (_name, behave) => {
    expect(await (await open(behave)).digestOf("file")).toEqual(digest(content));
  });

  it("ignores a server's complaints about reads beyond the end", async () => {
    const remote = await open(({ offset }) => (offset > content.length ? { status: STATUS.failure } : undefined));
    expect(await remote.digestOf("file")).toEqual(digest(content));
  });

  it.each([
    [{ status: STATUS.denied }, /would not download file: permission is denied/, true],
    ["drop", /Could not download file on .*: the server hung up/, false],
  ])("fails when a read in the middle meets %j", async (conduct, message, isOpen) => {
    const remote = await open(({ count }) => (count === 6 ? conduct : undefined));
    await expect(remote.download("file", localPath())).rejects.toThrow(message);
    expect(remote.isOpen).toBe(isOpen);
  });

  it("reports a local file that cannot be written as the hub's own fault, and keeps the connection", async () => {
    const remote = await open(() => undefined);
    await expect(remote.download("file", join(localPath(), "below"))).rejects.toMatchObject({ code: "ENOENT" });
    expect(await remote.digestOf("file")).toEqual(digest(content));
  });

  it("keeps many reads in flight, and never more than OpenSSH's client", async () => {
    let [open, most] = [0, 0];
    const read = async (offset, length) => {
      most = Math.max(most, ++open);
      await new Promise(setImmediate);
      open--;
      return content.subarray(offset, offset + length);
    };
    const chunks = [];
    for await (const chunk of readAhead(read, 1000)) chunks.push(chunk);
    expect([Buffer.concat(chunks).equals(content), most, open]).toEqual([true, 64, 0]);
  });
});

describe("an entry of a listing", () => {
  const STAT = { kind: "file", size: 7, modifiedAt: 9000 };
  it.each([
    ["a path for a name", { filename: "../x", attrs: { mode: 0o100644 } }, STAT, { kind: "other" }],
    ["no attributes", { attrs: {} }, STAT, STAT],
    ["no attributes and no stat", { attrs: {} }, undefined, { kind: "file", size: undefined }],
    ["its type only in its long name", { longname: "drwxr-xr-x 1", attrs: { mode: 0o755 } }, STAT, { kind: "folder" }],
    ["a link to nowhere", { attrs: { mode: 0o120777 } }, undefined, { why: "it is a link that leads nowhere" }],
    ["a time of zero", { attrs: { mode: 0o100644, size: 1, mtime: 0 } }, STAT, { size: 1, modifiedAt: undefined }],
  ])("is understood with %s", async (_name, entry, stat, expected) => {
    expect(await describeEntry({ filename: "x", longname: "", ...entry }, async () => stat)).toMatchObject(expected);
  });
});
