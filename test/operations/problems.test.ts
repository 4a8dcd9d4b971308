import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, it } from "vitest";
import { openProblem } from "../../dist/contract/problems.js";
import { openProblems } from "../../dist/store/problems.js";
import { account, accountFile, STATE } from "../support/ebt-files.js";
import { inFull } from "../support/short-form.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../support/site.js";
import { act, addAccounts, api, ConsoleClient } from "../support/web.js";
import { webhookReceiver, withoutRepeats } from "../support/webhooks.js";

afterEach(closeSites);

const OTHER = { ...STATE, id: "other-state", clientNumber: "1000" };
const jsonOf = async (site, ...args) => JSON.parse((await site.cli(...args, "--json")).stdout);

it("shows one list in the command, the API, Home and webhooks, until each problem is signed off", async () => {
  const { requests, hook } = await webhookReceiver();
  const events = ["problem.opened", "problem.closed"];
  const webhooks = [{ ...hook("all"), events }, { ...hook("other"), events, partners: [OTHER.id] }, hook("files")];
  const site = await TestSite.create([STATE, OTHER], { ...WITHOUT_PGP, web: { port: 0 }, webhooks });
  const first = await site.send("mdhs", "inbound/a.txt", "Dear hub,\n");
  await site.send("mdhs", "inbound/b.txt", "Dear hub, again\n");
  await site.send(OTHER.id, "inbound/c.txt", "Dear hub,\n");
  await addAccounts(site, ["operator"]);
  await site.at("2026-03-09T10:00:00-05:00").serve();

  const listed = await jsonOf(site, "problems");
  expect(listed.map(({ id, kind, partner }) => `${id} ${kind} ${partner}`)).toEqual([
    "1 rejected mdhs",
    "2 rejected mdhs",
    "3 rejected other-state",
  ]);
  expect(listed[0]).toMatchObject({ fileId: first.id, link: `/files/${first.id}`, closedAt: null });
  const page = (await api(site, "operator", "problems?limit=2")).json;
  const rest = (await api(site, "operator", `problems?cursor=${page.nextCursor}`)).json;
  expect([...page.items, ...rest.items]).toEqual(listed);
  const browser = new ConsoleClient(site.url);
  await browser.logIn("operator");
  expect((await browser.get("/")).text).toContain("3 problems are open");

  const byCommand = await site.cli("problems", "resolve", "2", "--note", "A test, with\nSSN 900-33-0001");
  expect(byCommand.stdout).toBe('Signed off the problem 2, with the note "A test, with SSN *******0001".\n');
  const json = { method: "POST", headers: { "content-type": "application/json" }, body: '{"note":"Agreed"}' };
  expect((await api(site, "operator", "problems/3/resolve", json)).status).toBe(200);
  await browser.request("POST", "/problems/resolve", [
    ["csrf", browser.csrf],
    ["id", "1"],
    ["id", "2"],
    ["note", "<b>Seen</b>"],
  ]);
  expect((await browser.get("/problems")).text).toContain("The problem 2 had already ended.");
  expect((await browser.get("/")).text).toContain("All is well");
  expect((await browser.get("/problems/1")).text).toContain("&lt;b>Seen&lt;/b>");

  const closed = (await api(site, "operator", "problems?state=closed&limit=1")).json;
  const earlier = (await api(site, "operator", `problems?state=closed&cursor=${closed.nextCursor}`)).json;
  expect([...closed.items, ...earlier.items].map(({ id }) => id)).toEqual(["1", "3", "2"]);
  const told = (name) =>
    withoutRepeats(requests)
      .filter((request) => request.name === name && request.type.startsWith("problem."))
      .map(({ type, body }) => `${type} ${JSON.parse(body).data.id}`);
  await expect.poll(() => [told("all").length, told("other").length]).toEqual([6, 2]);
  expect([told("all").slice(3), told("other"), told("files")]).toEqual([
    ["problem.closed 2", "problem.closed 3", "problem.closed 1"],
    ["problem.opened 3", "problem.closed 3"],
    [],
  ]);
});

it("lists errors first, counts every failed file, and says that all is well unless signed-off work still fails", async () => {
  const site = await TestSite.create([STATE], { ...WITHOUT_PGP, web: { port: 0 } });
  await site.run("sweep");
  const change = (work) => site.hub.conditions.transaction(work);
  const texts = { summary: "It is wrong", cause: "Unknown", nextStep: "Look" };
  const add = (context, key, kind, severity) =>
    openProblem(context, { key, kind, severity, ...texts }, { quietly: true });
  await change(async (context) => {
    await add(context, "edits-exception/1", "error", "warning");
    await add(context, "test/mail", "mail", "error");
    for (let file = 0; file < 101; file++) await add(context, `test/${file}`, "failed", "error");
    await add(context, "removed-agency/1", "undelivered", "warning");
    await add(context, "test/rejected", "rejected", "warning");
    await add(context, "test/expired", "key-expiry", "error");
  });
  const listed = await openProblems(site.hub.db);
  expect([...new Set(listed.map(({ kind }) => kind))]).toEqual([
    "failed",
    "mail",
    "key-expiry",
    "error",
    "undelivered",
    "rejected",
  ]);
  await site.close();
  await addAccounts(site, ["operator"]);
  await site.serve();
  expect((await api(site, "operator", "/metrics")).text).toContain("\nbatchdock_files_failed 101\n");

  const browser = new ConsoleClient(site.url);
  await browser.logIn("operator");
  await browser.request("POST", "/problems/resolve", [
    ["csrf", browser.csrf],
    ["note", "Seen"],
    ...listed.map(({ id }) => ["id", String(id)]),
  ]);
  const { text } = await browser.get("/");
  expect(text).toContain("1 error was signed off, but still occurs");
  expect(text).not.toContain("All is well");
});

it("signs nothing off without a note, or if one id is unknown", async () => {
  const site = await TestSite.create([STATE], WITHOUT_PGP);
  await site.send("mdhs", "inbound/a.txt", "Dear hub,\n");
  const resolve = (ids, note) => act(site, "resolve-problem", { ids, note });
  await expect(resolve(["1"], " \n")).rejects.toThrow("Give a note");
  await expect(resolve(["1", "9"], "Seen")).rejects.toThrow('There is no problem with the id "9"');
  await expect(resolve(["1; drop"], "Seen")).rejects.toThrow("There is no problem");
  expect(site.query("select closed_at from problems")).toEqual([{ closed_at: null }]);
  await resolve(["1"], "Seen");
  await expect(resolve(["1"], "Seen twice")).rejects.toThrow("The problem 1 had already ended.");
});

inFull.it("filters the files, also while the daemon goes on with a configuration that has a typo", async () => {
  const site = await TestSite.create([STATE], { ...WITHOUT_PGP, timeZone: "America/Chicago" });
  await site.at("2026-03-02T23:30:00-06:00").send("mdhs", "inbound/monday.txt", "Dear hub,\n");
  await site.at("2026-03-03T00:30:00-06:00").send("mdhs", "inbound/tuesday.txt", "Dear hub, again\n");
  await site.send("mdhs", "inbound/accounts.txt", accountFile([account()]));
  await site.serve();
  const path = join(site.root, "batchdock.yaml");
  writeFileSync(path, `${readFileSync(path, "utf8")}partnres: []\n`);

  const { status, stdout, stderr } = await site.cli("files", "--status", "rejected", "--since", "2026-03-03", "--json");
  expect([status, JSON.parse(stdout).map(({ name }) => name)]).toEqual([0, ["tuesday.txt"]]);
  expect(stderr).toMatch(/using the daemon's configuration[^]*partnres/);
  await site.close();
  expect((await site.cli("files")).status).toBe(2);
});
