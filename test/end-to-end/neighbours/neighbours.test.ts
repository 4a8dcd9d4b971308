// Whatever one partner's trouble, another's small file is answered within a few of its turns, and the console works.
import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { afterEach, expect, it, onTestFinished } from "vitest";
import { accountXml, aesBank, encrypted, responseFile, responseXml } from "../../support/e4641-files.js";
import { account, accountFile } from "../../support/ebt-files.js";
import {
  answered,
  BUSY,
  fillInbox,
  logged,
  numbered,
  QUIET,
  serveShared,
  sharedSite,
  SMALL,
  stopDaemons,
  upload,
} from "../../support/neighbours.js";
import { PartnerServer } from "../../support/partner-server.js";
import { closeSites } from "../../support/site.js";
import { ConsoleClient } from "../../support/web.js";

afterEach(async () => {
  await stopDaemons();
  await closeSites();
});

const BACKLOG = numbered(5000);
const TRIGGERED = { ...BUSY, trigger: ".EOB" };
const ACCEPTED = accountFile([account()], { header: { client: BUSY.clientNumber } });
const APPLIED = ["processed", "rejected"];
/** With one worker, the order of turns is all that decides who goes next. */
const ONE_WORKER = { intake: { settleSeconds: 0, workers: 1 } };

async function expectToBeServed(site, name = "small") {
  await upload(site, QUIET, name);
  await answered(site, QUIET, name);
  const mailed = async () => (await site.mails()).filter(({ to }) => to === "quiet@partner.example");
  await expect.poll(mailed).not.toEqual([]);
  await expect.poll(() => logged(site.log, QUIET, "processed")).not.toEqual([]);
  const operator = new ConsoleClient(site.url);
  expect([(await operator.logIn("operator")).status, (await operator.get("/files")).status]).toEqual([303, 200]);
}

/** As an earlier run leaves them, without the syncs that would make this slow. */
function fillClaims(site, partner, names) {
  for (const [index, name] of names.entries()) {
    const id = index.toString(16).padStart(16, "0");
    const folder = site.mailbox(".transit/claims", partner.id, `${String(index + 1).padStart(12, "0")}-${id}`);
    const note = { version: 1, id, partner: partner.id, folder: "inbound", name, arrivedMs: index, hasPayload: true };
    mkdirSync(folder, { recursive: true });
    writeFileSync(`${folder}/claim.json`, JSON.stringify({ ...note, receivedAt: "2026-03-02T16:00:00.000Z" }));
    writeFileSync(`${folder}/payload`, SMALL);
  }
}

it.each([
  ["in its inbox", BUSY, fillInbox],
  ["in its inbox, each with a trigger", TRIGGERED, fillInbox],
  ["claimed", BUSY, fillClaims],
])("lets partners take turns while one has 5,000 files %s at the start", async (_, busy, fill) => {
  const site = await sharedSite([busy], ONE_WORKER);
  fill(site, busy, BACKLOG);
  fillInbox(site, QUIET, ["early"]);
  await serveShared(site);
  await upload(site, busy, "next");
  // Its close was answered long before its turn. A tenth leaves room for the steps that a log-in takes.
  expect(logged(site.log, busy, "received").length).toBeLessThan(BACKLOG.length / 10);
  await answered(site, QUIET, "early");
  await expectToBeServed(site);

  const lineOf = (name, ...kinds) => site.log.findIndex((line) => line.name === name && kinds.includes(line.msg));
  expect(logged(site.log.slice(0, lineOf("early", "received")), busy, "received").length).toBeLessThan(100);
  for (const name of ["early", "small"]) {
    await expect.poll(() => lineOf(name, ...APPLIED)).not.toBe(-1);
    const meanwhile = site.log.slice(lineOf(name, "received"), lineOf(name, ...APPLIED));
    expect(logged(meanwhile, busy, ...APPLIED).length).toBeLessThanOrEqual(3);
  }
  await expect.poll(() => logged(site.log, busy, ...APPLIED)).not.toEqual([]);
  for (const kinds of [["received"], APPLIED]) {
    const names = logged(site.log, busy, ...kinds);
    expect(names).toEqual(BACKLOG.slice(0, names.length));
  }
});

it("answers the others, and makes a backup, while one partner's push is stuck", async () => {
  const server = await new PartnerServer().start();
  onTestFinished(() => server.stop());
  const { reached, release } = server.hold("write");
  const site = await sharedSite([{ ...BUSY, push: server.push }]);
  const hub = await serveShared(site);
  try {
    await upload(site, BUSY, "pushed", ACCEPTED);
    await reached;
    await expectToBeServed(site);
    await Promise.all([hub.run("snapshot"), expectToBeServed(site, "during-the-backup")]);
    expect(logged(site.log, BUSY, "delivered")).toEqual([]);
  } finally {
    release();
  }
  await expect.poll(() => logged(site.log, BUSY, "delivered")).toHaveLength(1);
});

it("answers the others while one partner's response of 60 MB is in hand", async () => {
  const bank = aesBank();
  const site = await sharedSite([bank]);
  const hub = await serveShared(site);
  // Its result is held back, so that it is still in hand however fast this machine is.
  const run = hub.workers.run.bind(hub.workers);
  let [isInHand, release] = [false, undefined];
  const released = new Promise((resolve) => (release = resolve));
  hub.workers.run = (task, ...rest) => {
    if (task !== "processArrival" || isInHand) return run(task, ...rest);
    isInHand = true;
    return run(task, ...rest).finally(() => released);
  };
  const one = responseXml("1", { accounts: [accountXml()], remarks: "x".repeat(1000) }) + " ".repeat(20_000);
  const responses = Array(Math.ceil(60e6 / one.length)).fill(one);
  try {
    const part = site.put(bank.id, "responses/large.xml.part", await encrypted(responseFile(responses)));
    renameSync(part, site.mailbox(bank.id, "responses/large.xml"));
    await expect.poll(() => isInHand).toBe(true);
    await expectToBeServed(site);
  } finally {
    release();
  }
  await expect.poll(() => logged(site.log, bank, "processed")).toEqual(["large.xml"]);
});

it("answers the others where a partner has left the configuration with files waiting and outputs owed", async () => {
  const site = await sharedSite([BUSY], ONE_WORKER);
  const outbound = site.mailbox(BUSY.id, "outbound");
  rmSync(outbound, { recursive: true });
  writeFileSync(outbound, "in the way");
  expect((await site.send(BUSY.id, "inbound/answered", ACCEPTED)).outputs).toMatchObject([{ status: "waiting" }]);
  fillClaims(site, BUSY, numbered(20, "claimed"));
  fillInbox(site, BUSY, numbered(20));
  site.configure((config) => void config.partners.shift());
  await serveShared(site);
  await expectToBeServed(site);
  await expect.poll(() => logged(site.log, BUSY, "received")).toEqual(numbered(20, "claimed"));
  expect([logged(site.log, BUSY, ...APPLIED), site.list(BUSY.id, "inbound")]).toEqual([[], numbered(20)]);
});
