import { appendFileSync, readFileSync, renameSync } from "node:fs";
import { dirname } from "node:path";
import { afterEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { Readiness } from "../../../dist/pipeline/intake/scan/readiness.js";
import { serveHere } from "../../support/daemon.js";
import { account, accountFile, benefit, benefitFile, STATE } from "../../support/ebt-files.js";
import { tempFile } from "../../support/programs.js";
import { openSession } from "../../support/sftp.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";

let daemon;

async function stopDaemon() {
  await daemon?.stop();
  daemon = undefined;
}

afterEach(() => stopDaemon().finally(closeSites));

const accounts = (caseNumber = "200000001") => accountFile([account({ caseNumber })]);
/** No sweep comes by itself, since it would find what the server or the watcher has missed. */
function unsweptSite(partner = STATE, settings = {}) {
  const intake = { ...(settings.intake ?? { settleSeconds: 0 }), sweepSeconds: 3600 };
  return TestSite.create([partner], { ...WITHOUT_PGP, ...settings, intake });
}

async function served(partner = STATE, settings = {}) {
  const site = await unsweptSite(partner, settings);
  daemon = await serveHere(site);
  return site;
}

describe("through the built-in server", () => {
  it("takes a file while its session stays open, and still answers a stat and a chmod of it", async () => {
    const site = await served();
    const session = await openSession(site, "mdhs");
    await session.writeFile("inbound/a.txt", accounts());
    await expect.poll(() => site.statuses()).toEqual(["a.txt processed"]);
    expect((await session.stat("inbound/a.txt")).size).toBe(900);
    await session.chmod("inbound/a.txt", 0o600);
    expect(await session.readdir("inbound")).toEqual([]);
    await session.end();
  });

  it("takes a file that is copied in under the name of an upload that was just taken", async () => {
    const site = await served();
    const session = await openSession(site, "mdhs");
    await session.writeFile("inbound/a", accounts());
    await expect.poll(() => site.statuses()).toEqual(["a processed"]);
    site.put("mdhs", "inbound/a", benefitFile([benefit()]));
    await expect.poll(() => site.statuses()).toEqual(["a processed", "a processed"]);
    await session.end();
  });

  it("leaves temporary names until they are renamed", async () => {
    const site = await served();
    const temporary = ["a.filepart", "b.part", "c.partial", "d.TMP", ".e"];
    const session = await openSession(site, "mdhs");
    for (const name of temporary) await session.writeFile(`inbound/${name}`, accounts());
    await session.rename("inbound/b.part", "inbound/b");
    await session.end();
    await site.cli("run", "sweep");
    expect(site.statuses()).toEqual(["b processed"]);
    expect(site.list("mdhs", "inbound")).toEqual([".e", "a.filepart", "c.partial", "d.TMP"]);
  });

  it("never processes an upload that was cut off, and leaves nothing of it", async () => {
    const site = await served();
    const session = await openSession(site, "mdhs");
    await session.write(await session.open("inbound/cut", "w"), Buffer.from(accounts()), 0, 900, 0);
    await site.cli("run", "sweep");
    await session.vanish();
    await expect.poll(() => site.accessLog().map(({ event }) => event)).toContain("upload-abandoned");
    await site.cli("run", "sweep");
    expect([site.statuses(), site.list("mdhs", "inbound"), site.list(".transit", "uploads")]).toEqual([[], [], []]);
  });

  it("keeps every file of one name, and applies them in the order that they came", async () => {
    const site = await served();
    const session = await openSession(site, "mdhs");
    await session.writeFile("inbound/z", accounts());
    for (const document of ["FIRST", "SECOND", "THIRD"])
      await session.writeFile("inbound/a", benefitFile([benefit({ document })]));
    await session.end();
    await expect.poll(() => site.statuses()).toEqual(["z processed", "a processed", "a processed", "a processed"]);
    expect(site.query("select document_id from ebt_ledger order by position").map((row) => row.document_id)).toEqual([
      "FIRST",
      "SECOND",
      "THIRD",
    ]);
  });

  it("does not let a file overtake an earlier one whose session is still open", async () => {
    const site = await served();
    const [slow, quick] = [await openSession(site, "mdhs"), await openSession(site, "mdhs")];
    await slow.writeFile("inbound/z", accounts());
    await quick.writeFile("inbound/a", benefitFile([benefit()]));
    await quick.end();
    await expect.poll(() => site.statuses()).toEqual(["z processed", "a processed"]);
    await slow.end();
  });

  it("refuses to resume a file that counts as sent, which would apply its records twice", async () => {
    const site = await served(STATE, { intake: { settleSeconds: 3600 } });
    site.put("mdhs", "inbound/a", "first half, ");
    const session = await openSession(site, "mdhs");
    const handle = await session.open("inbound/a", "r+");
    await session.write(handle, Buffer.from("second half"), 0, 11, 12);
    await expect(session.close(handle)).rejects.toThrow("from the start");
    await session.end();
  });

  it("gives an open session longer to fill an empty file, but not for ever", () => {
    const clock = vi.spyOn(performance, "now").mockReturnValue(0);
    onTestFinished(() => clock.mockRestore());
    const readiness = new Readiness();
    const files = [0n, 1n].map((size) => ({ name: `of ${size}`, stats: { ino: size, mtimeNs: 0n, size } }));
    for (const { name, stats } of files) readiness.placed("inbound", name, "session", stats);
    const areReadyAt = (ms) => {
      clock.mockReturnValue(ms);
      return files.map((entry) => readiness.waitMs({ folder: { name: "inbound" }, entry }, { graceSeconds: 2 }) <= 0);
    };
    expect([1999, 2000, 14_999, 15_000].map(areReadyAt)).toEqual([
      [false, false],
      [false, true],
      [false, true],
      [true, true],
    ]);
  });

  it("keeps an acknowledged file through kill -9", async () => {
    const site = await (await unsweptSite()).serve();
    const session = await openSession(site, "mdhs");
    await session.writeFile("inbound/a", accounts());
    await session.write(await session.open("inbound/unfinished", "w"), Buffer.from(accounts("2")), 0, 900, 0);
    await site.close("SIGKILL");
    await site.run("sweep");
    expect([site.statuses(), site.list(".transit", "uploads")]).toEqual([["a processed"], []]);
  });
});

describe("with a trigger", () => {
  const triggered = { ...STATE, trigger: ".EOB" };

  it.each(["a.txt.EOB", "a.EOB", "a.eob"])(
    "waits for %s, and answers with markers after the return file",
    async (trigger) => {
      const site = await TestSite.create([triggered], WITHOUT_PGP);
      site.put("mdhs", "inbound/a.txt", accounts());
      site.put("mdhs", "inbound/ab.txt", accounts("2"));
      expect((await site.run("sweep")).files).toEqual([]);

      const file = await site.send("mdhs", `inbound/${trigger}`, "");
      const marker = `${trigger.slice(0, -4)}.COB`;
      expect([file.name, file.status]).toEqual(["a.txt", "processed"]);
      expect(site.list("mdhs", "inbound")).toEqual([marker, "ab.txt"]);
      expect(site.list("mdhs", "outbound")).toEqual([file.outputs[0].name, marker]);
      expect((await site.run("sweep")).files).toEqual([]);
    },
  );

  it("waits for an upload of the batch that is still open", async () => {
    const site = await served(triggered);
    const session = await openSession(site, "mdhs");
    const handle = await session.open("inbound/a.txt", "w");
    await session.writeFile("inbound/a.EOB", "");
    await site.cli("run", "sweep");
    expect(site.statuses()).toEqual([]);
    await session.write(handle, Buffer.from(accounts()), 0, 900, 0);
    await session.close(handle);
    await expect.poll(() => site.list("mdhs", "inbound")).toEqual(["a.COB"]);
    expect(site.statuses()).toEqual(["a.txt processed"]);
    await session.end();
  });

  it("takes the same names again at once, without losing either file", async () => {
    const site = await served(triggered);
    const session = await openSession(site, "mdhs");
    for (const caseNumber of ["1", "2"]) {
      await session.writeFile("inbound/daily", accounts(caseNumber));
      await session.writeFile("inbound/daily.EOB", "");
    }
    await session.end();
    await expect.poll(() => site.statuses()).toEqual(["daily processed", "daily processed"]);
    await expect.poll(() => site.list("mdhs", "inbound")).toEqual(["daily.COB"]);
  });

  it("leaves a file to its own trigger, and is not held up by a folder in its marker's place", async () => {
    const site = await TestSite.create([triggered], WITHOUT_PGP);
    const files = {
      "day.txt": accounts(),
      "day.2.txt": benefitFile([benefit()]),
      "day.COB/x": "",
      "day.EOB": "",
      "day.2.EOB": "",
    };
    for (const [name, content] of Object.entries(files))
      await site.cli("submit", "mdhs", `inbound/${dirname(name)}`, tempFile(name, content));
    await site.run("sweep");
    expect([site.statuses(), site.list("mdhs", "inbound")]).toEqual([
      ["day.txt processed", "day.2.txt processed"],
      ["day.2.COB", "day.COB"],
    ]);
  });

  it("drops a session that has hung with an upload open, and takes the batch that it held back", async () => {
    const site = await served(triggered, { limits: { idleUploadSeconds: 1 } });
    await (await openSession(site, "mdhs")).open("inbound/a.txt", "w");
    site.put("mdhs", "inbound/a.txt", accounts());
    site.put("mdhs", "inbound/a.EOB", "");
    await expect.poll(() => site.statuses()).toEqual(["a.txt processed"]);
    await expect.poll(() => site.accessLog().map(({ event }) => event)).toContain("upload-abandoned");
  });

  it("rejects a trigger that closes nothing, and warns of one that is not empty", async () => {
    const site = await TestSite.create([triggered], WITHOUT_PGP);
    expect(await site.send("mdhs", "inbound/lost.EOB", "")).toMatchObject({
      status: "rejected",
      codes: ["NOTHING_SENT"],
    });
    site.put("mdhs", "inbound/a", accounts());
    expect(await site.send("mdhs", "inbound/a.EOB", "done\n")).toMatchObject({
      status: "processed",
      codes: ["TRIGGER_NOT_EMPTY"],
    });
  });
});

describe("in folders that something else fills", () => {
  it.each([false, true])(
    "finds files that were there at the start, and new ones by their events (polling: %s)",
    async (polling) => {
      const site = await TestSite.create([STATE], {
        sftp: { enabled: false },
        intake: { settleSeconds: 0.2, sweepSeconds: 3600, polling },
      });
      site.put("mdhs", "inbound/before", accounts());
      daemon = await serveHere(site);
      await expect.poll(() => site.statuses()).toEqual(["before processed"]);
      renameSync(site.put("mdhs", "inbound/after.part", accounts("2")), site.mailbox("mdhs", "inbound/after"));
      await expect.poll(() => site.statuses()).toEqual(["before processed", "after processed"]);
    },
  );

  it("leaves a file that is not yet steady", async () => {
    const site = await served(STATE, { intake: { settleSeconds: 3600 } });
    const path = site.put("mdhs", "inbound/growing", accounts().slice(0, 400));
    appendFileSync(path, accounts().slice(400));
    await stopDaemon();
    expect([site.statuses(), readFileSync(path).length]).toEqual([[], 900]);
  });

  it("starts the wait again whenever a file changes", () => {
    const readiness = new Readiness();
    const waitFor = (size, ageMs) => {
      const ctimeMs = BigInt(Date.now() - ageMs);
      const entry = { name: "a", stats: { ino: 1n, size, ctimeMs, ctimeNs: ctimeMs * 1_000_000n } };
      return readiness.waitMs({ folder: { name: "inbound" }, entry }, { settleSeconds: 600, polling: false });
    };
    expect(waitFor(10n, 601_000)).toBeLessThan(0);
    expect(waitFor(20n, 0)).toBeGreaterThan(500_000);
  });

  it("keeps both files where submit is given one name twice", async () => {
    const site = await TestSite.create([STATE], WITHOUT_PGP);
    for (const caseNumber of ["1", "2"])
      await site.cli("submit", "mdhs", "inbound", tempFile("daily", accounts(caseNumber)));
    expect((await site.cli("run", "sweep")).status).toBe(0);
    expect(site.statuses()).toEqual(["daily processed", "daily processed"]);
  });
});
