import { once } from "node:events";
import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { afterAll, beforeAll, expect, it } from "vitest";
import { aesBank, AGENCY } from "../support/e4641-files.js";
import { account, accountFile, STATE } from "../support/ebt-files.js";
import { SUBMITTER } from "../support/edits-files.js";
import { GnuPG } from "../support/gnupg.js";
import { describeWith } from "../support/needs.js";
import { tempFile } from "../support/programs.js";
import { openSession } from "../support/sftp.js";
import { closeSites, TestSite } from "../support/site.js";

// The four limits that are lowered here would take minutes or gigabytes to reach.
const limits = { plaintextBytes: "50 MB", batchBytes: "20 MB", mailboxEntries: 500, loginSeconds: 3 };

describeWith(["prlimit", "gpg"], "one daemon that may have 1 GB of memory", () => {
  let site;

  beforeAll(async () => {
    site = await TestSite.create(
      [STATE, AGENCY, aesBank(), SUBMITTER, { ...STATE, id: "full", clientNumber: "1000" }],
      {
        limits,
      },
    );
    await site.serve({}, ["prlimit", "--data=1000000000"]);
  });
  afterAll(closeSites);

  async function refusalOf(partner, path, content) {
    const before = site.statuses().length;
    const session = await openSession(site, partner);
    await session.writeFile(path, content).finally(session.end);
    await expect.poll(() => site.statuses()[before]).toMatch(/ (rejected|processed|failed)$/);
    const { status, findings } = site.arrivals().at(-1);
    return `${status} ${findings[0]?.message}`;
  }

  const zeros = (path, size) => truncateSync(site.put(...path, ""), size);

  it("refuses an upload past 2 GiB at its first such write", async () => {
    const session = await openSession(site, "mdhs");
    const handle = await session.open("inbound/large", "w");
    await expect(session.write(handle, Buffer.alloc(1), 0, 1, 2 ** 31)).rejects.toThrow("2 GiB (limits.uploadBytes)");
    await expect(session.close(handle)).rejects.toThrow("limits.uploadBytes");
    await session.end();
  });

  it.each(["zlib", "bzip2"])("stops a small message that unpacks with %s past the limit", async (algorithm) => {
    const gpg = Object.assign(new GnuPG(), { passphrase: "" });
    const plaintext = tempFile("zeros", "");
    truncateSync(plaintext, algorithm === "zlib" ? 1.2e9 / 4 : 1e8);
    const { bytes } = await gpg.run([
      "--recipient-file",
      site.hubKey,
      "--compress-algo",
      algorithm,
      "-z",
      "1",
      "--output",
      "-",
      "--encrypt",
      plaintext,
    ]);
    await gpg.stop();
    expect(await refusalOf("mdhs", "inbound/bomb", bytes)).toMatch(/^rejected .*limits\.plaintextBytes/);
  });

  it.each([
    ["a document past 64 MiB", () => `<AVSRequests>${" ".repeat(64 << 20)}`, "limits.xmlBytes"],
    ["33 levels", () => "<a>".repeat(33) + "</a>".repeat(33), "limits.xmlDepth"],
    ["a million levels", () => "<a>".repeat(1e6) + "</a>".repeat(1e6), "limits.xmlDepth"],
    ["entities", () => '<!DOCTYPE a [<!ENTITY x "xx"><!ENTITY y "&x;&x;">]><a>&y;</a>', "DOCTYPE"],
  ])("refuses XML with %s", async (_name, make, message) => {
    expect(await refusalOf("ssa", "submissions/first-bank/a.xml", make())).toMatch(
      new RegExp(`^rejected .*${message}`),
    );
  });

  it.each([
    ["mdhs", "inbound/a", "HA"],
    ["ssa", "submissions/a.csv", "institution,"],
  ])("refuses a record of 30 MB from %s", async (partner, path, opening) => {
    expect(await refusalOf(partner, path, opening + "x".repeat(3e7))).toMatch(
      /^rejected .*64 KiB \(limits\.recordBytes\)/,
    );
  });

  it("refuses a batch past its size", async () => {
    zeros(["clinic", "Input_To_HRA/030220260001/a.TIF"], 20_000_001);
    expect(await refusalOf("clinic", "Input_To_HRA/030220260001.EOB", "")).toContain("limits.batchBytes");
  });

  it("refuses more for a mailbox that holds 10 GiB, or too many entries", async () => {
    zeros(["full", "outbound/unfetched"], 10 * 2 ** 30);
    const session = await openSession(site, "full");
    await expect(session.writeFile("inbound/a", "x")).rejects.toThrow("10 GiB (limits.mailboxBytes)");
    await session.unlink("outbound/unfetched");
    for (let count = 0; count < 500; count++) writeFileSync(site.mailbox("full/outbound", String(count)), "");
    await session.writeFile("inbound/a.part", "x");
    await expect(session.mkdir("inbound/b")).rejects.toThrow("limits.mailboxEntries");
    await session.end();
  });

  it("refuses a 33rd session and a 257th open file", async () => {
    const sessions = [];
    while (sessions.length < 32) sessions.push(await openSession(site, "first-bank"));
    await expect(openSession(site, "first-bank")).rejects.toThrow();
    for (let count = 0; count < 256; count++) await sessions[0].open(`responses/${count}.part`, "w");
    await expect(sessions[0].open("responses/more.part", "w")).rejects.toThrow("limits.openFilesPerSession");
    await Promise.all(sessions.map((session) => session.end()));
  });

  it("drops 200 clients that never log in, and serves a partner meanwhile", async () => {
    const dropped = Array.from({ length: 200 }, () => once(connect(site.port, "127.0.0.1").resume(), "close"));
    expect(await refusalOf("mdhs", "inbound/good", accountFile([account()]))).toBe("processed undefined");
    await Promise.all(dropped);
  });

  it("locks out an address at its 20th failure, and has stayed well under its memory throughout", async () => {
    for (let count = 0; count < 20; count++) await expect(openSession(site, "nobody")).rejects.toThrow();
    await expect.poll(() => site.accessLog().filter(({ event }) => event === "login-failed")).toHaveLength(20);
    await expect(openSession(site, "mdhs")).rejects.toThrow();
    const peakKb = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${site.daemon.pid}/status`, "utf8"))[1]);
    expect([peakKb < 700_000, await site.close()]).toEqual([true, 0]);
  });
});
