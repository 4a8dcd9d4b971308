import { randomBytes } from "node:crypto";
import { readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { STATE } from "../../support/ebt-files.js";
import { SUBMITTER } from "../../support/edits-files.js";
import { describeWith } from "../../support/needs.js";
import { run, tempFile, tempFolder } from "../../support/programs.js";
import { openSession, sftp, sshOptions } from "../../support/sftp.js";
import { closeSites, TestSite } from "../../support/site.js";

const [NO_SUCH_FILE, DENIED] = [2, 3];
let site;

// With a trigger, what is uploaded stays where the test can look at it.
const WAITING = { ...STATE, trigger: ".GO" };

beforeAll(async () => {
  site = await (await TestSite.create([WAITING, { ...STATE, id: "other" }, SUBMITTER])).serve();
});
afterAll(closeSites);

async function withSession(partner, work, on = site) {
  const session = await openSession(on, partner);
  await work(session).finally(() => session.end());
}

const names = (entries) => entries.map(({ filename }) => filename).sort();

describeWith(["sftp", "scp"], "OpenSSH's clients", () => {
  it("uploads with its times and modes, renames, lists and downloads, and each transfer is logged", async () => {
    const content = randomBytes(5_000_000);
    const copy = join(tempFolder(), "copy");
    site.put("mdhs", "outbound/report", content);
    const result = await sftp(site, "mdhs", [
      `put -p ${tempFile("big", content)} inbound/big.part`,
      "chmod 600 inbound/big.part",
      "rename inbound/big.part inbound/big",
      "ls -l inbound",
      `get outbound/report ${copy}`,
      "rm outbound/report",
    ]);
    expect(result.status, result.stderr).toBe(0);
    expect(result.stdout).toMatch(/^-rw-r--r-- .* 5000000 \w{3} +\d+ \d\d:\d\d big$/m);
    expect(readFileSync(site.mailbox("mdhs", "inbound/big")).equals(content)).toBe(true);
    expect(readFileSync(copy).equals(content)).toBe(true);
    await expect
      .poll(() => site.accessLog().slice(-5))
      .toMatchObject([
        { event: "upload", path: "/inbound/big.part", bytes: 5_000_000 },
        { event: "rename", to: "/inbound/big" },
        { event: "download", path: "/outbound/report", bytes: 5_000_000 },
        { event: "delete" },
        { event: "logout" },
      ]);
  });

  it("moves a file in requests of 255 KiB, where sftp is told to", async () => {
    const content = randomBytes(1_000_000);
    const copy = join(tempFolder(), "copy");
    site.put("mdhs", "outbound/wide", content);
    const commands = [`put ${tempFile("wide", content)} inbound/wide.part`, `get outbound/wide ${copy}`];
    const result = await sftp(site, "mdhs", commands, { options: ["-B", "261120"] });
    expect(result.status, result.stderr).toBe(0);
    for (const path of [site.mailbox("mdhs", "inbound/wide.part"), copy])
      expect(readFileSync(path).equals(content), path).toBe(true);
    await sftp(site, "mdhs", ["rm inbound/wide.part", "rm outbound/wide"]);
  });

  it("lets scp replace a longer file, and exit with 0", async () => {
    site.put("mdhs", "inbound/by-scp", "a much longer file");
    const result = await run("scp", [
      ...sshOptions(site),
      "-s",
      tempFile("by-scp", "short"),
      "mdhs@127.0.0.1:inbound/",
    ]);
    expect(result.status, result.stderr).toBe(0);
    expect(readFileSync(site.mailbox("mdhs", "inbound/by-scp"), "utf8")).toBe("short");
  });

  it("resumes an upload", async () => {
    await sftp(site, "mdhs", [
      `put ${tempFile("half", "first half, ")} inbound/resumed.part`,
      `reput ${tempFile("whole", "first half, second half")} inbound/resumed.part`,
    ]);
    expect(readFileSync(site.mailbox("mdhs", "inbound/resumed.part"), "utf8")).toBe("first half, second half");
  });
});

describe("confinement", () => {
  it("shows a partner its own folders alone, in any letter case", () =>
    withSession("clinic", async (session) => {
      expect(names(await session.readdir("/../.."))).toEqual(["Archive", "Input_To_HRA", "Output_From_HRA"]);
      expect(await session.realpath("../..")).toBe("/");
      await session.mkdir("Input_to_HRA/030220260001");
      expect(names(await session.readdir("INPUT_TO_HRA"))).toEqual(["030220260001"]);
    }));

  it("reaches no other partner and nothing of the site", () =>
    withSession("mdhs", async (session) => {
      site.put("other", "outbound/theirs", "private");
      for (const path of [
        "../other/outbound/theirs",
        "outbound/../../other/outbound/theirs",
        "/../../../batchdock.yaml",
        "../.transit/uploads",
      ]) {
        await expect(session.stat(path)).rejects.toMatchObject({ code: NO_SUCH_FILE });
        await expect(session.readFile(path)).rejects.toMatchObject({ code: DENIED });
        await expect(session.writeFile(path, "x")).rejects.toMatchObject({ code: DENIED });
      }
    }));

  it("makes no links, and follows none that something else made", () =>
    withSession("mdhs", async (session) => {
      const outside = tempFile("outside", "private");
      await expect(session.symlink(outside, "inbound/link")).rejects.toThrow("unsupported");
      symlinkSync(outside, site.mailbox("mdhs", "outbound/file-link"));
      symlinkSync(dirname(outside), site.mailbox("mdhs", "outbound/folder-link"));
      await expect(session.readFile("outbound/file-link")).rejects.toMatchObject({ code: NO_SUCH_FILE });
      await expect(session.readFile("outbound/folder-link/outside")).rejects.toMatchObject({ code: NO_SUCH_FILE });
      await expect(session.readdir("outbound/folder-link")).rejects.toMatchObject({ code: NO_SUCH_FILE });
      expect(names(await session.readdir("outbound"))).toEqual([]);
    }));

  it.each([
    ["mdhs", "upload to outbound", (session) => session.writeFile("outbound/x", "x")],
    ["mdhs", "upload to the root", (session) => session.writeFile("x", "x")],
    ["mdhs", "download from inbound", (session) => session.readFile("inbound/kept")],
    ["mdhs", "move a file between folders", (session) => session.rename("inbound/kept", "outbound/kept")],
    ["mdhs", "remove a folder of its own", (session) => session.rmdir("inbound")],
    ["clinic", "download from Input_To_HRA", (session) => session.readFile("Input_To_HRA/kept")],
    ["clinic", "delete from Input_To_HRA", (session) => session.unlink("Input_To_HRA/kept")],
    [
      "clinic",
      "move an output into Input_To_HRA",
      (session) => session.rename("Output_From_HRA/kept", "Input_To_HRA/x"),
    ],
  ])("does not let %s %s", (partner, _, act) => {
    for (const folder of partner === "mdhs" ? ["inbound"] : ["Input_To_HRA", "Output_From_HRA"])
      site.put(partner, `${folder}/kept`, "x");
    return withSession(partner, (session) => expect(act(session)).rejects.toMatchObject({ code: DENIED }));
  });

  it("refuses a name with a control character", () =>
    withSession("mdhs", (session) =>
      expect(session.writeFile("inbound/a\nb", "x")).rejects.toThrow("control character"),
    ));
});

describe("uploads", () => {
  it("takes paramiko's posix-rename, which is not advertised", () =>
    withSession("mdhs", async (session) => {
      await session.writeFile("inbound/p.tmp", "x");
      session.channel._extensions["posix-rename@openssh.com"] = "1";
      await new Promise((done, fail) =>
        session.channel.ext_openssh_rename("inbound/p.tmp", "inbound/p", (error) => (error ? fail(error) : done())),
      );
      expect(site.list("mdhs", "inbound")).toContain("p");
    }));

  it("refuses to close a file with a hole in it", () =>
    withSession("mdhs", async (session) => {
      const handle = await session.open("inbound/holed", "w");
      await session.write(handle, Buffer.from("end"), 0, 3, 1000);
      await expect(session.close(handle)).rejects.toThrow("never written");
      expect(site.list("mdhs", "inbound")).not.toContain("holed");
    }));

  it("names each limit as it refuses, and keeps what was accepted", async () => {
    const limits = { uploadBytes: "1 KB", mailboxBytes: "1500", mailboxEntries: 3, openFilesPerSession: 2 };
    const small = await (await TestSite.create([WAITING], { limits })).serve();
    await withSession(
      "mdhs",
      async (session) => {
        const handle = await session.open("inbound/large", "w");
        await session.write(handle, Buffer.alloc(900), 0, 900, 0);
        await expect(session.write(handle, Buffer.alloc(101), 0, 101, 900)).rejects.toThrow("limits.uploadBytes");
        await expect(session.close(handle)).rejects.toThrow("limits.uploadBytes");
        await session.writeFile("inbound/1", Buffer.alloc(1000));
        await expect(session.writeFile("inbound/over", Buffer.alloc(501))).rejects.toThrow("limits.mailboxBytes");
        const handles = [await session.open("inbound/2", "w"), await session.open("inbound/3", "w")];
        await expect(session.open("inbound/4", "w")).rejects.toThrow("limits.openFilesPerSession");
        for (const open of handles) await session.close(open);
        await expect(session.writeFile("inbound/4", "")).rejects.toThrow("limits.mailboxEntries");
      },
      small,
    );
    expect(small.list("mdhs", "inbound")).toEqual(["1", "2", "3"]);
  });
});
