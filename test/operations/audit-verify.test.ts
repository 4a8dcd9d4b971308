import { appendFileSync, cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pino } from "pino";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { verifyAudit } from "../../dist/operations/audit-verify.js";
import { backUp } from "../../dist/operations/backup.js";
import { restore } from "../../dist/operations/restore.js";
import { AccessLog } from "../../dist/pipeline/mailbox/access-log.js";
import { AccessLogFiles } from "../../dist/pipeline/mailbox/access-log-files.js";
import { takeSnapshot } from "../../dist/pipeline/snapshot.js";
import { sealOlderRecords } from "../../dist/site/audit/seal-older.js";
import { readSiteStore } from "../../dist/site/open-store.js";
import { Site } from "../../dist/site/site.js";
import { expireAccessLogs } from "../../dist/store/access-log-heads.js";
import { addAuditEntry } from "../../dist/store/audit.js";
import { Timers } from "../../dist/system/timers.js";
import { ON_POSTGRES } from "../support/databases.js";
import { STATE } from "../support/ebt-files.js";
import { tempFile, tempFolder } from "../support/programs.js";
import { openSession } from "../support/sftp.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../support/site.js";

afterAll(closeSites);

const [FIRST, SECOND] = ["2020-01-01", "2020-01-02"];

async function withStore(site, work) {
  const loaded = await Site.load(site.root);
  return readSiteStore(loaded, (db) => work(db, loaded));
}

const verify = (site, saved = undefined) => withStore(site, (db, loaded) => verifyAudit(db, loaded, saved));
const faultsOf = async (site, saved = undefined) =>
  (await verify(site, saved)).faults.map(({ place, message }) => `${place}  ${message}`);

const addEntries = (site, ...details) =>
  withStore(site, async (db, { keyring }) => {
    for (const detail of details)
      await db.transaction().execute((open) => addAuditEntry(open, keyring, { actor: "ana", action: "test", detail }));
  });

/** One run of a daemon's log, on a chosen day. */
const logUploads = (site, day, ...paths) =>
  withStore(site, async (db, loaded) => {
    const timers = new Timers();
    const log = new AccessLog({ site: loaded, db, timers, log: pino({ level: "silent" }) });
    await log.open();
    vi.useFakeTimers({ toFake: ["Date"], now: new Date(`${day}T12:00:00Z`) });
    for (const path of paths) log.record({ event: "upload", address: "192.0.2.1", partner: "mdhs", path });
    vi.useRealTimers();
    await log.close();
    timers.stop();
  });

const logsOf = (site) => join(site.root, "data/logs");
const logOf = (site, day) =>
  join(
    logsOf(site),
    readdirSync(logsOf(site)).find((name) => name.includes(day)),
  );

function editLog(site, edit, day = FIRST) {
  const path = logOf(site, day);
  writeFileSync(path, edit(readFileSync(path, "utf8").split(/(?<=\n)/)).join(""));
}

async function newSite() {
  const site = await TestSite.create([STATE], WITHOUT_PGP);
  await site.run("sweep");
  await site.close();
  return site;
}

describe("a trail of five entries, and two days of five lines", () => {
  let site, putBack;

  beforeAll(async () => {
    site = await newSite();
    await addEntries(site, "two", "NUL \0 and half a pair \ud800", "four", "five");
    for (const day of [FIRST, SECOND]) await logUploads(site, day, "/a", '/é\n\u2028"', "/c", "/d", "/e");
    const [tables, logs] = [["audit", "site", "counters", "audit_upgrade"], tempFolder()];
    cpSync(logsOf(site), logs, { recursive: true });
    site.execute(tables.map((table) => `create table kept_${table} as select * from ${table}`).join(";"));
    putBack = () => {
      site.execute(
        tables.map((table) => `delete from ${table}; insert into ${table} select * from kept_${table}`).join(";"),
      );
      rmSync(logsOf(site), { recursive: true });
      cpSync(logs, logsOf(site), { recursive: true });
    };
  });

  it("is intact as it was written", async () => {
    expect(await verify(site)).toMatchObject({ isIntact: true, entries: 5, accessLines: 10, accessLogs: 2, notes: [] });
  });

  const forged = "insert into audit (id, position, at, actor, action, detail) values ('x', 6, 'now', 'bo', 'test', '')";
  it.for([
    ...["id", "at", "actor", "action", "detail"].map((column) => [
      `a changed ${column}`,
      `update audit set ${column} = 'x' where position = 3`,
      /entry 3 .*changed/,
    ]),
    ["a removed entry", "delete from audit where position = 3", /entry 4 .*Record 3 should come before/],
    ["a removed first entry", "delete from audit where position = 1", /entry 2 .*Record 1 should come before/],
    [
      "a cut-off end",
      "delete from audit where position > 3; update counters set value = 3 where name = 'audit'",
      /Records 4 to 5 .*cut off/,
    ],
    ["an inserted entry", forged, /entry 6 .*inserted/],
    [
      "an entry passed off as an older release's",
      `${forged}; insert into audit_upgrade values ('')`,
      /entry 6 .*inserted/,
    ],
    [
      "a cut-off end without the head",
      "delete from audit where position = 5; delete from site where name = 'audit-head'",
      /head .* missing/,
    ],
    [
      "a forged head",
      "update site set value = replace(value, ':5,', ':4,') where name = 'audit-head'",
      /head .* changed/,
    ],
  ])("finds %s, and nothing else", async ([, sql, fault]) => {
    putBack();
    site.execute(sql);
    await withStore(site, (db, loaded) => sealOlderRecords(db, loaded, async () => []));
    expect(await faultsOf(site)).toEqual([expect.stringMatching(fault)]);
  });

  it.for([
    ["a changed line", (lines) => lines.with(2, lines[2].replace("/c", "/x")), /jsonl:3 .*changed/],
    ["a line without its hash", (lines) => lines.with(2, lines[2].replace(/,"position.*"/, "")), /jsonl:3 .*no hash/],
    ["a removed line", (lines) => lines.toSpliced(2, 1), /jsonl:3 .*Record 3 should come before/],
    ["a copied line", (lines) => lines.toSpliced(3, 0, lines[1]), /jsonl:4 .*moved or copied/],
    ["an inserted line", (lines) => lines.toSpliced(1, 0, "{}\n"), /jsonl:2 .*inserted/],
    ["an added line without a line end", (lines) => [...lines, '{"event":"login"}'], /jsonl:6 .*inserted/],
    ["a cut-off end", (lines) => lines.slice(0, 3), /Records 4 to 5 .*cut off/],
    ["a cut inside the last line", (lines) => lines.with(4, lines[4].slice(0, 30)), /Record 5 .*cut off/],
    ["an emptied file", () => [], /Records 1 to 5 .*cut off/],
  ])("finds %s in the access log, and nothing else", async ([, edit, fault]) => {
    putBack();
    editLog(site, edit);
    expect(await faultsOf(site)).toEqual([expect.stringMatching(fault)]);
  });

  it("finds lines that changed places, and one day put in another's place", async () => {
    putBack();
    editLog(site, ([a, b, c, ...rest]) => [a, c, b, ...rest]);
    expect(await faultsOf(site)).toEqual([expect.stringMatching(/jsonl:2 /), expect.stringMatching(/jsonl:3 /)]);
    cpSync(logOf(site, SECOND), logOf(site, FIRST));
    expect((await faultsOf(site))[0]).toMatch(/2020-01-01.*jsonl:1 /);
  });

  it("finds a removed day, also when its head or the list of days goes with it", async () => {
    putBack();
    rmSync(logOf(site, SECOND));
    site.execute(`delete from site where name like 'access-log/access-${SECOND}%'`);
    expect(await faultsOf(site)).toEqual([expect.stringMatching(/2020-01-02.*was removed/)]);
    site.execute("delete from site where name = 'access-logs'");
    await logUploads(site, "2020-01-03", "/later");
    expect(await faultsOf(site)).toEqual([expect.stringMatching(/list of files/)]);
  });

  it.for([
    ["kept", "select 1"],
    ["removed too", "delete from site where name = 'audit-head' or name like 'access-log/%'"],
  ])("still finds a cut after the hub has written more, with the heads %s", async ([, sql]) => {
    putBack();
    editLog(site, (lines) => lines.slice(0, 3), SECOND);
    site.execute(`delete from audit where position > 3; update counters set value = 3 where name = 'audit'; ${sql}`);
    await addEntries(site, "a", "b", "c");
    await logUploads(site, SECOND, "/f", "/g", "/h", "/i", "/j", "/k");
    const faults = (await faultsOf(site)).join("\n");
    expect(faults).toMatch(/audit trail, entry 4 /);
    expect(faults).toMatch(/2020-01-02.*jsonl:4 /);
  });

  it("still finds a removed day after the hub has written to it again, though later days are on disk", async () => {
    putBack();
    await logUploads(site, "2020-01-03", "/later");
    rmSync(logOf(site, FIRST));
    await logUploads(site, FIRST, "/f");
    expect(await faultsOf(site)).toEqual([expect.stringMatching(/2020-01-01.*jsonl:1 .*Records 1 to 5/)]);
  });

  it("accepts lines after the head and half a line, as a crash leaves them, and goes on from there", async () => {
    putBack();
    await logUploads(site, SECOND, "/f");
    site.execute("delete from site; insert into site select * from kept_site");
    appendFileSync(logOf(site, SECOND), '{"time":"2020-01-02T1');
    expect(await verify(site)).toMatchObject({ faults: [], notes: [expect.stringMatching(/jsonl:7 is unfinished/)] });
    await logUploads(site, SECOND, "/g");
    expect(await verify(site)).toMatchObject({ faults: [], notes: [], accessLines: 12 });
  });

  it("goes on after a write that failed part-way, as on a full disk", async () => {
    putBack();
    const path = logOf(site, SECOND);
    await withStore(site, async (db, loaded) => {
      const files = new AccessLogFiles({ site: loaded, db });
      await files.open();
      const before = readFileSync(path, "utf8");
      rmSync(path);
      mkdirSync(path);
      await expect(files.append(SECOND, [{ event: "login" }])).rejects.toThrow();
      rmSync(path, { recursive: true });
      writeFileSync(path, `${before}{"event":"log`);
      await files.append(SECOND, [{ event: "logout" }]);
      await files.saveHeads();
      files.close();
    });
    expect(await verify(site)).toMatchObject({ faults: [], notes: [], accessLines: 11 });
  });

  it("accepts what retention gave up, before and after the file is deleted", async () => {
    putBack();
    const { heads } = await verify(site);
    const expire = () =>
      withStore(site, (db, { keyring, paths }) =>
        db.transaction().execute((open) => expireAccessLogs(open, keyring, paths.logs, SECOND)),
      );
    expect([await expire(), await expire()]).toEqual([[logOf(site, FIRST)], [logOf(site, FIRST)]]);
    expect(await verify(site, heads)).toMatchObject({
      faults: [],
      notes: expect.arrayContaining([expect.stringMatching(/2020-01-01.* was not checked/)]),
    });
    rmSync(logOf(site, FIRST));
    expect(await verify(site, heads)).toMatchObject({ faults: [], accessLogs: 1 });
  });

  it("finds a roll-back of everything, and a rewrite with the key, only against a saved result", async () => {
    putBack();
    await addEntries(site, "six");
    await logUploads(site, SECOND, "/f");
    const saved = tempFile("saved.json", (await site.cli("audit", "verify", "--json")).stdout);
    putBack();
    await addEntries(site, "another six");
    expect(await faultsOf(site)).toEqual([]);
    const { status, stdout } = await site.cli("audit", "verify", "--against", saved);
    expect(stdout).toMatch(
      /entry 6 .*differs from the saved head.*\n.*2020-01-02.*Record 6 .*cut off.*\nNOT INTACT: 2 faults/,
    );
    expect(status).toBe(1);
  });
});

it("seals what an older release wrote, says so, and finds a later change of it", async () => {
  const site = await TestSite.create([STATE], WITHOUT_PGP);
  const addOlderEntry = (position) =>
    site.execute(`insert into audit (id, position, at, actor, action, detail) values ('${position}', ${position}, 'then', 'ana', 'test', '');
      delete from counters where name = 'audit'; insert into counters (name, value) values ('audit', ${position})`);
  const seal = (nodes) => withStore(site, (db, loaded) => sealOlderRecords(db, loaded, async () => nodes));
  addOlderEntry(1);
  mkdirSync(logsOf(site), { recursive: true });
  const older = join(logsOf(site), `access-${FIRST}.jsonl`);
  writeFileSync(older, '{"event":"login"}\n');
  if (ON_POSTGRES) {
    // An older node goes on writing beside a newer one.
    expect(await seal(["older"])).toBe(false);
    await addEntries(site, "newer");
    await logUploads(site, FIRST, "/newer");
    addOlderEntry(3);
    expect(await verify(site)).toMatchObject({
      faults: [],
      notes: expect.arrayContaining([expect.stringMatching(/older node/)]),
    });
  }
  appendFileSync(older, '{"cut');
  expect(await seal(["newer"])).toBe(true);
  await logUploads(site, FIRST, "/a");
  expect(await verify(site)).toMatchObject({
    faults: [],
    notes: [
      expect.stringMatching(/from an older release/),
      expect.stringMatching(/older release wrote lines of 1 access log/),
    ],
  });
  site.execute("update audit set actor = 'bo' where position = 1");
  writeFileSync(older, readFileSync(older, "utf8").replace("login", "logon"));
  expect(await faultsOf(site)).toEqual([
    expect.stringMatching(/entry 1 /),
    expect.stringMatching(/older release wrote, were changed/),
  ]);
});

if (!ON_POSTGRES)
  it("is intact in a backup during which retention removed a day", async () => {
    const site = await newSite();
    await logUploads(site, FIRST, "/a");
    await site.run("sweep");
    const [backup, restored] = [tempFolder(), new TestSite(tempFolder(), site)];
    await backUp(await Site.load(site.root), backup, true, async () => {
      const taken = await takeSnapshot(site.hub);
      rmSync(logOf(site, FIRST));
      return taken;
    });
    await restore(backup, restored.root, undefined, async () => undefined);
    expect(await verify(restored)).toMatchObject({ faults: [], accessLines: 1 });
  });

it("stays intact through daemons at once, kill -9 and a new site key, and logs each entry once", async () => {
  const site = await newSite();
  const nodes = await Promise.all((ON_POSTGRES ? [site, site.node()] : [site]).map((node) => node.serve()));
  const visit = async (node) => (await openSession(node, "mdhs")).end();
  await Promise.all([...nodes, ...nodes].map(visit));
  await site.cli("key", "rotate", "site");
  const logged = () => nodes.flatMap(({ log }) => log.flatMap(({ audit }) => audit ?? []));
  await expect
    .poll(() => logged().sort((a, b) => a.position - b.position))
    .toEqual(site.query("select * from audit order by position"));
  const lines = () =>
    site
      .query("select value from site where name like 'access-log/%'")
      .map(({ value }) => JSON.parse(value.slice(44)).position);
  await expect.poll(() => lines().reduce((sum, count) => sum + count, 0)).toBe(4 * nodes.length);
  await Promise.all(nodes.map(visit));
  await Promise.all(nodes.map((node) => node.close("SIGKILL")));
  await visit(await site.serve());
  await site.close();

  if (ON_POSTGRES) return expect(await faultsOf(site)).toEqual([]);
  const [backup, restored] = [tempFolder(), new TestSite(tempFolder(), site)];
  for (const command of [
    ["key", "retire"],
    ["backup", backup],
  ])
    expect((await site.cli(...command)).status).toBe(0);
  expect((await restored.cli("restore", backup)).status).toBe(0);
  expect(await faultsOf(site)).toEqual([]);
  expect(await restored.cli("audit", "verify")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^Intact: .*\nHead: entry/),
  });
});
