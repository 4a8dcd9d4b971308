import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, it, vi } from "vitest";
import { testPlan } from "../../dist/exchanges/e4641/uat/test-plan.js";
import { checklistOf } from "../../dist/site/onboarding/checklist.js";
import { respond } from "../../dist/tools/bank/respond.js";
import { zip } from "../support/archives.js";
import { aesBank, AGENCY, decrypted, encrypted, responseFile, responseXml } from "../support/e4641-files.js";
import { account, accountFile, STATE } from "../support/ebt-files.js";
import { tempFile, tempFolder } from "../support/programs.js";
import { openSession } from "../support/sftp.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../support/site.js";
import { act, addAccounts, api, bannerOf, ConsoleClient } from "../support/web.js";

afterEach(closeSites);

async function readerOf(site) {
  await site.run("sweep");
  const { db, site: loaded, clock } = site.hub;
  return { db, config: loaded.config, keyring: loaded.keyring, now: clock.now() };
}

async function stepsOf(site, id) {
  const reader = await readerOf(site);
  return checklistOf(reader, reader.config.partners.get(id));
}

/** Each step that is done, with the file that did it. */
const done = (steps) =>
  Object.fromEntries(steps.filter(({ doneAt }) => doneAt).map(({ step, fileId }) => [step, fileId]));

/** What a bank that gets everything right would answer, as a list of `response` elements. */
async function rightAnswers(requestFile, accounts) {
  const output = join(tempFolder(), "response.xml");
  await respond([tempFile("requests.xml", await decrypted(requestFile))], {
    accounts: tempFile("accounts.csv", accounts),
    balances: "first-of-month",
    output,
    say: () => undefined,
    complain: expect.fail,
  });
  return readFileSync(output, "utf8").match(/<response\s[^]*?<\/response>/g);
}

async function issue(site, set) {
  const { files } = await act(site, "e4641-test-set", { partner: "first-bank", set });
  const accounts = await testPlan.accounts(await readerOf(site), { id: "first-bank" }, set);
  return rightAnswers(site.withContent(files[0]).content, accounts);
}

let sent = 0;
const answer = async (site, responses, options) =>
  site.send("first-bank", `responses/${++sent}.aes`, await encrypted(responseFile(responses, options)));

const idOf = (response) => /requestId="(\w+)"/.exec(response)[1];
const withWrongBalance = (response) => response.replace(/balance="-?/, "$&1");

it("leaves out the steps that do not apply to a partner", async () => {
  const push = { host: "127.0.0.1", user: "hub", hostKey: `SHA256:${"A".repeat(43)}` };
  const site = await TestSite.create(
    [aesBank(), STATE, { id: "tax", exchange: "feed", role: "receiver", sshKeys: [], push }],
    WITHOUT_PGP,
  );
  const names = async (id) => (await stepsOf(site, id)).map(({ step }) => step).join(" ");
  expect(await names("first-bank")).toBe("login collected decrypted accepted uat-1 uat-2 stress");
  expect(await names("mdhs")).toBe("login collected accepted");
  expect(await names("tax")).toBe("collected");

  site.configure((config) => Object.assign(config, { sandbox: false, sftp: { enabled: false } }));
  expect(await names("first-bank")).toBe("decrypted accepted");
  await expect(act(site, "e4641-test-set", { partner: "first-bank" })).rejects.toThrow("Only a sandbox issues");
});

it("ticks a step only for a file that shows it, and keeps the first such file through retention", async () => {
  const site = await TestSite.create([{ ...STATE, aesKey: aesBank().aesKey }], {
    ...WITHOUT_PGP,
    exchanges: { ebt: { retentionDays: 1 } },
  });
  const file = (sequence, people) => accountFile(people, { header: { sequence } });
  await site.send("mdhs", "inbound/wrong-key.aes", await encrypted(file(1, [account()]), "another key"));
  await site.send("mdhs", "inbound/notes.zip", zip({ "a.txt": "Dear hub,\n", "b.txt": "Hello\n" }));
  const partial = await site.send(
    "mdhs",
    "inbound/partial.txt",
    file(1, [account(), account({ caseNumber: "200000002", state: "99" })]),
  );
  expect([partial.counts.accepted, partial.counts.rejected, done(await stepsOf(site, "mdhs"))]).toEqual([1, 1, {}]);

  const plain = await site.send(
    "mdhs",
    "inbound/plain.txt",
    file(2, [account({ caseNumber: "200000003", ssn: "900330003" })]),
  );
  expect(done(await stepsOf(site, "mdhs"))).toEqual({ accepted: plain.id });

  const letter = await site.send("mdhs", "inbound/letter.aes", await encrypted("Dear hub,\n"));
  const later = await site.send(
    "mdhs",
    "inbound/later.aes",
    await encrypted(file(3, [account({ caseNumber: "200000004", ssn: "900330004" })])),
  );
  await site.at("2026-03-06T10:00:00-06:00").run("retention");
  expect([letter.status, later.counts.accepted, site.file(plain.id).purged_at]).toEqual([
    "rejected",
    1,
    expect.any(String),
  ]);
  expect(done(await stepsOf(site, "mdhs"))).toEqual({ accepted: plain.id, decrypted: letter.id });

  // As a released site has it.
  await site.close();
  const { pipelineMigrations } = await import("../../dist/store/migrations.js");
  const { db } = await readerOf(site);
  site.execute("drop table milestones");
  await Object.values(pipelineMigrations)
    .find(({ up }) => String(up).includes("milestones"))
    .up(db);
  expect(done(await stepsOf(site, "mdhs"))).toEqual({ accepted: plain.id });
});

it("passes uat-1 at 70% of its requests, counted over several files", async () => {
  const site = await TestSite.create([aesBank(), AGENCY], WITHOUT_PGP);
  const right = await issue(site, "uat-1");
  const stepOf = async () => (await stepsOf(site, "first-bank")).find(({ step }) => step === "uat-1");
  expect(right).toHaveLength(12);

  const miscounted = await answer(site, right, { count: 13 });
  expect([miscounted.status, await stepOf()]).toMatchObject([
    "rejected",
    { doneAt: null, detail: "Not passed: 0 of 12 right. The mark is 70%." },
  ]);
  await answer(site, right.slice(0, 8));
  expect(await stepOf()).toMatchObject({ doneAt: null, detail: "Not passed: 8 of 12 right. The mark is 70%." });
  const ninth = await answer(site, right.slice(8, 9));
  await answer(site, right.slice(9));
  expect(await stepOf()).toMatchObject({ fileId: ninth.id, detail: "Passed: 12 of 12 right. The mark is 70%." });

  expect(
    (await site.mails())
      .map(({ subject }) => subject)
      .filter((subject) => subject.startsWith("Test set"))
      .sort(),
  ).toEqual(["not passed", "not passed", "passed", "passed"].map((result) => `Test set uat-1: ${result}`));
  // No agency asked, so none gets a copy or a result, and none is missed.
  expect(site.query("select id from files where partner = 'ssa'")).toEqual([]);
  expect(site.query("select kind from problems where kind = 'undelivered'")).toEqual([]);
});

it("fails the stress set for one wrong balance, which only a new attempt can put right", async () => {
  const site = await TestSite.create([aesBank()], WITHOUT_PGP);
  const first = await issue(site, "stress");
  const wrong = first.find((response) => response.includes("balance="));
  await answer(
    site,
    first.map((response) => (response === wrong ? withWrongBalance(response) : response)),
  );
  await answer(site, [wrong]);
  const report = await testPlan.report(await readerOf(site), { id: "first-bank" }, "stress");
  expect(report.summary).toBe("Not passed: 319 of 320 right. The mark is 100%.");
  expect(report.mistakes).toContainEqual(
    expect.objectContaining({ where: idOf(wrong), kind: expect.stringContaining("balances (5.3.7)") }),
  );

  const passing = await answer(site, await issue(site, "stress"));
  expect(done(await stepsOf(site, "first-bank")).stress).toBe(passing.id);
});

it("does not count the answers to an attempt that was replaced, or to another bank's set", async () => {
  const site = await TestSite.create([aesBank(), aesBank("other-bank")], WITHOUT_PGP);
  const replaced = await issue(site, "uat-2");
  const current = await issue(site, "uat-2");
  const late = await answer(site, replaced);
  await site.send("other-bank", "responses/copied.aes", await encrypted(responseFile(current)));
  expect(late.counts).toEqual({ records: 24, accepted: 0, rejected: 24 });
  expect((await stepsOf(site, "first-bank")).at(-2).detail).toBe(
    "24 requests are waiting for their responses. The mark is 80%.",
  );
  expect(done(await stepsOf(site, "other-bank"))).not.toHaveProperty("uat-2");

  await answer(
    site,
    current.map((response) => responseXml(idOf(response))),
  );
  expect(done(await stepsOf(site, "first-bank"))).not.toHaveProperty("uat-2");
  await expect(act(site, "e4641-test-set", { partner: "first-bank", set: "uat-3" })).rejects.toThrow(
    'There is no test set "uat-3"',
  );
});

it("takes a bank through its first set with the console's button, real SFTP and the commands", async () => {
  const site = await TestSite.create([aesBank()], { ...WITHOUT_PGP, web: { port: 0 } });
  await addAccounts(site, ["operator", "first-bank"]);
  await site.serve();
  const ticked = async () =>
    Object.keys(done((await api(site, "first-bank", "partners/first-bank/checklist")).json.steps));
  const becomes = (steps) => vi.waitFor(async () => expect(await ticked()).toEqual(steps), { timeout: 30_000 });
  const operator = new ConsoleClient(site.url);
  await operator.logIn("operator");
  await operator.post("/partners/first-bank/test-sets/uat-1/issue");
  expect(bannerOf(await operator.get("/partners/first-bank"))).toContain(
    "good: Issued the test set uat-1 to first-bank, with 12 requests.",
  );
  await expect(openSession(site, "first-bank", { privateKey: undefined, password: "a guess" })).rejects.toThrow();
  expect(await ticked()).toEqual([]);

  const session = await openSession(site, "first-bank");
  await becomes(["login"]);
  const [{ filename }] = await session.readdir("requests");
  expect(filename).toMatch(/^SSA-\d+_\d{17}\.aes$/);
  const requests = await session.readFile(`requests/${filename}`);
  await becomes(["login", "collected"]);
  const { text: accounts } = await operator.get("/partners/first-bank/test-sets/uat-1/accounts.csv");
  await session.writeFile("responses/uat-1.aes", await encrypted(responseFile(await rightAnswers(requests, accounts))));
  await session.end();
  await becomes(["login", "collected", "decrypted", "accepted", "uat-1"]);

  const saved = join(tempFolder(), "accounts.csv");
  const [checklist, result, next] = await Promise.all([
    site.cli("partner", "checklist", "first-bank"),
    site.cli("e4641", "uat", "result", "first-bank", "uat-1"),
    site.cli("e4641", "uat", "issue", "first-bank"),
    site.cli("e4641", "uat", "accounts", "first-bank", "uat-1", "-o", saved),
  ]);
  expect([checklist.status, checklist.stdout]).toEqual([1, expect.stringContaining("5 of 7 done")]);
  expect([result.status, result.stdout]).toEqual([0, expect.stringContaining("uat-1: passed. 12 of 12 right")]);
  expect([next.stdout, readFileSync(saved, "utf8")]).toEqual([expect.stringContaining("the test set uat-2"), accounts]);
});
