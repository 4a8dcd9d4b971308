import { once } from "node:events";
import { readdirSync, utimesSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { afterEach, beforeAll, describe, expect, it } from "vitest";
import { examine } from "../../dist/operations/doctor.js";
import { account, accountFile, STATE } from "../support/ebt-files.js";
import { BATCHDOCK, filesBelow, run, tempFile } from "../support/programs.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../support/site.js";

afterEach(closeSites);

const ACCOUNTS = accountFile([account()]);
const ALONE = "running in a child process";

/** Runs a command whose hub kills itself, or whose task's own process does, at a crash point. */
const crash = (site, point, ...args) =>
  run(process.execPath, [BATCHDOCK, ...args, "--site", site.root], {
    env: { BATCHDOCK_CLOCK: site.now, BATCHDOCK_CRASH_AT: point },
  });

function expectNoLeftovers(site) {
  const listed = site.query("select file_id, position from parts").map((part) => `${part.file_id}.${part.position}`);
  expect(filesBelow(join(site.root, "data/vault")).map(([name]) => name.slice(3))).toEqual(listed.sort());
  expect(filesBelow(join(site.root, "data/tmp"))).toEqual([]);
}

async function diedTwice() {
  const site = await TestSite.create([STATE], WITHOUT_PGP);
  site.put("mdhs", "inbound/a", ACCOUNTS);
  for (let deaths = 0; deaths < 2; deaths++)
    expect((await crash(site, "commit.applied", "run", "sweep")).status).toBe(null);
  return site;
}

/** The ids of a process's children that are stopped. */
async function stoppedChildrenOf(parent) {
  const ids = readdirSync("/proc").filter((name) => /^\d+$/.test(name));
  const stats = await Promise.all(ids.map((id) => readFile(`/proc/${id}/stat`, "utf8").catch(() => "")));
  return ids.filter((_, index) => stats[index].includes(`) T ${parent} `)).map(Number);
}

describe("a file that was in hand at two deaths", () => {
  let original;

  beforeAll(async () => {
    original = await diedTwice();
  });

  it("runs alone, ends with a hub that is killed, and is not failed for that", async () => {
    const site = original.copy();
    await site.serve({ BATCHDOCK_CRASH_AT: "pause:commit.applied" });
    await expect.poll(() => stoppedChildrenOf(site.daemon.pid)).toHaveLength(1);
    const [child] = await stoppedChildrenOf(site.daemon.pid);
    const hubGone = once(site.daemon, "exit");
    site.daemon.kill("SIGKILL");
    await hubGone;
    process.kill(child, "SIGCONT");
    // The task's process shares the daemon's standard error, which closes only once both have ended.
    await site.close();

    await site.run("sweep");
    expect(site.statuses()).toEqual(["a processed"]);
    expect(site.list("mdhs", "outbound")).toHaveLength(1);
    expectNoLeftovers(site);
  });

  it("is set aside where it ends its own process too, while the daemon goes on", async () => {
    const site = original.copy();
    await site.serve({ BATCHDOCK_CRASH_AT: "commit.applied" });
    await expect.poll(() => site.log.map(({ msg }) => msg)).toContain(ALONE);
    await expect.poll(() => site.statuses()).toEqual(["a failed"]);
    const [{ id, findings }] = site.arrivals();
    expect(findings).toMatchObject([{ code: "HANDLER_FAILED", message: expect.stringContaining("SIGKILL") }]);
    expect(await site.close()).toBe(0);
    expectNoLeftovers(site);

    expect((await site.cli("replay", id)).status).toBe(0);
    expect(site.statuses()).toEqual(["a processed"]);
    expect(readdirSync(join(site.root, "data/tasks"))).toEqual([]);
  });
});

it("runs a job alone after two deaths, and keeps the hub up however often the job then dies", async () => {
  const site = await TestSite.create([STATE], WITHOUT_PGP);
  await site.send("mdhs", "inbound/a", ACCOUNTS);
  await site.close();
  site.at("2026-03-02T23:00:00-06:00");
  const statuses = [];
  for (let tries = 0; tries < 4; tries++)
    statuses.push((await crash(site, "job.applied", "run", "ebt-activity")).status);
  expect(statuses).toEqual([null, null, 2, 2]);
  expect(await site.outputsOf("ebt-activity")).toHaveLength(1);
  expectNoLeftovers(site);
});

describe("a transaction that fails after it wrote an output", () => {
  it("leaves nothing in the vault, for a file", async () => {
    const site = await TestSite.create([STATE]);
    await site.send("mdhs", "inbound/first", ACCOUNTS);
    site.execute(`create trigger fault before insert on files when new.direction = 'out'
      begin select raise(abort, 'injected'); end`);
    expect((await site.send("mdhs", "inbound/a", ACCOUNTS)).status).toBe("failed");
    expectNoLeftovers(site);
  });

  it("leaves nothing in the vault, for a job", async () => {
    const site = await TestSite.create([STATE]);
    await site.send("mdhs", "inbound/a", ACCOUNTS);
    site.breakInserts("parts");
    await expect(site.at("2026-03-02T23:00:00-06:00").outputsOf("ebt-activity")).rejects.toThrow("injected");
    expectNoLeftovers(site);
  });
});

it("has doctor name an old vault file that the database does not list", async () => {
  const site = await TestSite.create([STATE]);
  await site.send("mdhs", "inbound/a", ACCOUNTS);
  tempFile("data/vault/ab/ab00000000000001.0", "being written", site.root);
  utimesSync(tempFile("data/vault/ab/ab00000000000002.0", "left behind", site.root), 1e9, 1e9);
  expect(await examine(site.root)).toContainEqual({
    subject: "Vault",
    result: "warning",
    detail: expect.stringMatching(/has 1 file that the database does not list.*: ab\/ab00000000000002\.0\. /),
  });
});
