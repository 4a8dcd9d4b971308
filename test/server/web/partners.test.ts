import { appendFileSync, chmodSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { parse } from "yaml";
import { generateSshKey } from "../../../dist/crypto/ssh-keys.js";
import { aesBank, AGENCY, encrypted, requestsCsv, responseFile } from "../../support/e4641-files.js";
import { STATE } from "../../support/ebt-files.js";
import { openSession } from "../../support/sftp.js";
import { closeSites, TestSite } from "../../support/site.js";
import { addAccounts, api, bannerOf, ConsoleClient, fieldsOf, MARKUP } from "../../support/web.js";

let site, operator, configPath;

const configText = () => readFileSync(configPath, "utf8");
const entryOf = (id) => parse(configText(), { schema: "failsafe" }).partners.find((entry) => entry.id === id);
const call = (method, path, body, { as = "operator", ...headers } = {}) =>
  api(site, as, path, {
    method,
    body: body && JSON.stringify(body),
    headers: { ...(body && { "content-type": "application/json" }), ...headers },
  });
const patch = (id, body) => call("PATCH", `partners/${id}/settings`, body);
const logsIn = (id, settings) =>
  openSession(site, id, settings).then(
    (session) => session.end().then(() => true),
    () => false,
  );

const unescaped = (html) => html.replaceAll("&quot;", '"').replaceAll("&lt;", "<").replaceAll("&amp;", "&");

/** What a browser would send for a page's form if nothing were touched. */
function valuesOf(page, action) {
  const values = fieldsOf(page, action);
  for (const [tag, name] of page.text.matchAll(/<input [^<]*?id="field-(\w+)"[^<]*/g)) {
    if (!tag.includes("checkbox") || / checked/.test(tag))
      values[name] = unescaped(/ value="(.*?)"/.exec(tag)?.[1] ?? "");
  }
  for (const [, name, text] of page.text.matchAll(/<textarea id="field-(\w+)"[^>]*>([^<]*)/g))
    values[name] = unescaped(text).replaceAll(/\r?\n/g, "\r\n");
  return values;
}

const errorsOf = ({ text }) =>
  Object.fromEntries(
    [...text.matchAll(/id="field-(\w+)-notes"><p class="error">([^<]*)/g)].map(([, name, error]) => [
      name,
      unescaped(error),
    ]),
  );

async function openForm(path) {
  const action = path.split("?")[0];
  const shown = valuesOf(await operator.get(path), action);
  return (typed = {}) => operator.post(action, { ...shown, ...typed });
}

const bannerAfter = async (answer) => bannerOf(await operator.get((await answer).location));

beforeAll(async () => {
  const state = { ...STATE, strict: "yes", hold: { overTotal: 500, overUsual: 3 }, aesKey: aesBank().aesKey };
  const guarded = { ...STATE, id: "guarded", clientNumber: "1000", hold: { approvers: 2 } };
  site = await TestSite.create([state, guarded, AGENCY, aesBank(), aesBank("leaving")], { web: { port: 0 } });
  configPath = join(site.root, "batchdock.yaml");
  writeFileSync(configPath, configText().replace("strict: yes", "strict: yes # until June"));
  await addAccounts(site, ["operator", "auditor", "first-bank", "leaving"]);
  await site.serve();
  await (operator = new ConsoleClient(site.url)).logIn("operator");
});
afterAll(closeSites);

describe("the API", () => {
  it("adds a partner that can log in at once, and only once for one Idempotency-Key", async () => {
    const body = {
      id: "clinic",
      exchange: "edits",
      settings: { submitterId: "0123", collectWithinHours: 24, strict: true },
      keys: { sshKeys: site.sshKey.public },
    };
    const add = (headers) => call("POST", "partners", body, headers);
    const first = await add({ "idempotency-key": "clinic" });
    expect([first.status, await logsIn("clinic")]).toEqual([201, true]);
    expect(first.json.warnings).toEqual([expect.stringContaining("no PGP or AES key")]);
    expect(entryOf("clinic")).toMatchObject({ submitterId: "0123", collectWithinHours: "24", strict: "true" });
    expect([await add({ "idempotency-key": "clinic" }), (await add()).status]).toEqual([first, 409]);
    const entries = (await api(site, "auditor", "audit?q=clinic")).json.items;
    expect(new Set(entries.map(({ actor }) => actor))).toEqual(new Set(["token:operator"]));
  });

  it("merges a change into the settings, and refuses one that is based on older ones", async () => {
    const { version } = (await api(site, "auditor", "partners/mdhs/settings")).json;
    const change = { settings: { hold: { overUsual: null, always: true } }, version };
    expect((await patch("mdhs", change)).json).toMatchObject({ changed: true });
    expect(entryOf("mdhs").hold).toEqual({ overTotal: "500", always: "true" });
    expect((await patch("mdhs", { settings: { hold: null }, version })).status).toBe(409);
    expect((await patch("mdhs", { settings: change.settings })).json.changed).toBe(false);
  });

  it("uses a replaced secret at once, though batchdock.yaml stays the same", async () => {
    const withPassword = (password) => logsIn("first-bank", { privateKey: undefined, password });
    await patch("first-bank", { keys: { password: "the first long password" } });
    expect(await withPassword("the first long password")).toBe(true);
    const before = configText();
    await patch("first-bank", { keys: { password: "the second long password", aesKey: "a new shared AES key" } });
    await patch("first-bank", { keys: { password: "the third long password" } });
    expect([await withPassword("the first long password"), await withPassword("the third long password")]).toEqual([
      false,
      true,
    ]);
    expect(before + (await api(site, "operator", "partners/first-bank/settings")).text).not.toContain("long password");
    const check = await api(site, "operator", "checks?partner=first-bank", {
      method: "POST",
      body: await encrypted(responseFile([]), "a new shared AES key"),
    });
    expect(check.json.format).toBe("e4641-response");
  });

  const server = { host: "127.0.0.1", user: "u", hostKey: `SHA256:${"A".repeat(43)}` };
  it.each([
    ["mdhs", { push: server }, 403, "push"],
    ["mdhs", { pull: server }, 403, "pull"],
    ["mdhs", { aesKey: { file: "keys/site.key" } }, 403, "aesKey"],
    ["mdhs", { password: { env: "PATH" } }, 403, "password"],
    ["mdhs", { pgpKey: "keys/hub.pub.asc" }, 403, "pgpKey"],
    ["guarded", { hold: { approvers: 1 } }, 403, "hold"],
    ["mdhs", { allowFrom: ["10.0.0/8"] }, 400, "allowFrom"],
    ["mdhs", { submitterId: "1111" }, 400, "submitterId"],
    ["mdhs", { exchange: "feed" }, 400, null],
    ["mdhs", { emial: "a@b.example" }, 400, "emial"],
  ])("saves nothing of a change of %s to %j", async (id, settings, status, setting) => {
    const before = configText();
    const answer = await patch(id, { settings: { trigger: ".OK", ...settings } });
    expect([answer.status, answer.json.problems[0].setting, configText()]).toEqual([status, setting, before]);
  });

  it.each([
    [{ settings: { push: server } }, 403, "push"],
    [{ settings: { id: "mdhs" } }, 400, "id"],
    [{ id: "../outside" }, 400, "id"],
    [{ role: "agency" }, 400, "role"],
    [{ keys: {} }, 400, "sshKeys"],
    [{ keys: { sshKeys: "keys/hub.pub.asc" } }, 400, "sshKeys"],
  ])("adds no partner with %j", async (given, status, setting) => {
    const before = configText();
    const body = { id: "refused", exchange: "ebt", keys: { password: "a long enough password" }, ...given };
    const { json, ...answer } = await call("POST", "partners", body);
    expect([answer.status, json.problems[0].setting, configText()]).toEqual([status, setting, before]);
    expect(
      ["keys/partners/refused.password", "keys/outside.password"].filter((file) => existsSync(join(site.root, file))),
    ).toEqual([]);
  });

  it("has suspended or resumed a partner when it answers", async () => {
    const isServed = async () => [await logsIn("first-bank"), (await api(site, "first-bank", "files")).status === 200];
    expect((await call("POST", "partners/first-bank/suspend")).json.changed).toBe(true);
    expect([await isServed(), (await api(site, "auditor", "partners/first-bank")).json.suspended]).toEqual([
      [false, false],
      true,
    ]);
    expect((await call("POST", "partners/first-bank/suspend")).json.changed).toBe(false);
    await call("POST", "partners/first-bank/resume");
    expect(await isServed()).toEqual([true, true]);
  });

  it("removes a partner with unfinished work only by force, and not on an outdated preview", async () => {
    const preview = async () => (await api(site, "operator", "partners/leaving/remove")).json;
    const remove = (body) => call("POST", "partners/leaving/remove", body);
    const early = await preview();
    await api(site, "operator", "uploads?partner=ssa&name=requests.csv", {
      method: "POST",
      body: requestsCsv([{ institution: "leaving" }]),
    });
    await expect.poll(preview).toMatchObject({ needsForce: true });
    expect([
      early.needsForce,
      (await remove()).status,
      (await remove({ force: true, version: early.version })).status,
    ]).toEqual([false, 409, 409]);
    expect(await logsIn("leaving")).toBe(true);

    expect((await remove({ force: true, version: (await preview()).version })).status).toBe(200);
    expect([entryOf("leaving"), await logsIn("leaving"), (await api(site, "leaving", "files")).status]).toEqual([
      undefined,
      false,
      401,
    ]);
    expect((await remove({ force: true })).status).toBe(404);
  });
});

describe("the console", () => {
  it("shows each error beside its field, with all that was typed but the secrets", async () => {
    const submit = await openForm("/partners/_new?exchange=edits&role=submitter");
    const typed = {
      id: "second",
      submitterId: MARKUP,
      email: "a@b.example\r\nnobody",
      strict: "true",
      other: "logFormat: pdf",
    };
    const refused = await submit({ ...typed, password: "never to be sent back" });
    expect([refused.status, valuesOf(refused, "/partners/_new")]).toMatchObject([400, typed]);
    expect(errorsOf(refused)).toEqual({
      submitterId: `It is "${MARKUP}". Use the four digits that HRA gave the submitter.`,
      email: 'One is "nobody". Use an address such as ops@example.org.',
      other: 'logFormat is "pdf". Use xml or txt.',
      password: "Enter it again. A secret is never sent back.",
    });
    expect(refused.text).not.toMatch(/never to be sent back|<img src=x/);

    const pasted = await submit({ id: "second", submitterId: "0002", sshKeys: generateSshKey("ed25519").private });
    expect(errorsOf(pasted)).toEqual({ sshKeys: expect.stringMatching(/^This is a private key/) });
    expect(pasted.text).not.toContain("PRIVATE KEY");
  });

  it.each([
    ["hold: [", "Line 1: This is not YAML"],
    ["just words", "Give settings as name: value"],
    ["hold: &a { always: *a }", "An alias holds itself"],
    ["email: a@b.example", "email has a field"],
    ["emial: a@b.example", "has no setting"],
    ["push: { host: 127.0.0.1 }", "push.host cannot be changed over the web"],
  ])("refuses %j as other settings", async (other, error) => {
    const before = configText();
    const refused = await (await openForm("/partners/mdhs/settings"))({ other });
    expect([errorsOf(refused).other, configText()]).toEqual([expect.stringContaining(error), before]);
  });

  it("changes only the lines of the fields that were touched, and only once for a double click", async () => {
    const before = configText();
    const submit = await openForm("/partners/mdhs/settings");
    expect([await bannerAfter(submit()), configText()]).toEqual([
      expect.stringContaining("has these settings already"),
      before,
    ]);
    const [first, second] = await Promise.all([submit({ trigger: " .EOB " }), submit({ trigger: " .EOB " })]);
    expect([first.status, await bannerAfter(second)]).toEqual([303, expect.stringContaining("Changed mdhs.")]);
    expect(configText().replace("    trigger: .EOB\n", "")).toBe(before);
  });

  it("removes what is emptied, unticked or marked for removal", async () => {
    await (
      await openForm("/partners/mdhs/settings")
    )({ email: "", strict: "", other: "", "remove-aesKey": "true" });
    expect(["email", "strict", "hold", "aesKey", "sshKeys"].filter((name) => name in entryOf("mdhs"))).toEqual([
      "sshKeys",
    ]);
  });

  it("refuses a form that would undo another person's change", async () => {
    const submit = await openForm("/partners/ssa/settings");
    await patch("ssa", { settings: { email: "new@ssa.example" } });
    const refused = await submit({ trigger: ".OK" });
    expect([refused.status, bannerOf(refused)]).toEqual([409, expect.stringContaining("Someone has changed ssa")]);
    const shownAgain = valuesOf(refused, "/partners/ssa/settings");
    expect([shownAgain.trigger, (await operator.post("/partners/ssa/settings", shownAgain)).status]).toEqual([
      ".OK",
      409,
    ]);
    expect([entryOf("ssa").email, entryOf("ssa").trigger]).toEqual(["new@ssa.example", undefined]);
  });

  it("removes nobody unless the id is typed", async () => {
    const submit = await openForm("/partners/guarded/remove");
    expect(await bannerAfter(submit({ confirm: "mdhs" }))).toBe("bad: Nothing was removed. To confirm, type guarded.");
    expect(entryOf("guarded")).toBeDefined();
  });
});

it.each([
  ["managed by Ansible", () => appendFileSync(configPath, "configuration: { managedBy: Ansible }\n")],
  ["is read-only", () => chmodSync(configPath, 0o400)],
])("says that the configuration %s, in place of every form and change", async (reason, lock) => {
  const submit = await openForm("/partners/ssa/settings");
  const original = configText();
  onTestFinished(() => (chmodSync(configPath, 0o600), writeFileSync(configPath, original)));
  lock();
  const before = configText();
  for (const path of ["", "/_new?exchange=ebt", "/ssa", "/ssa/settings", "/ssa/remove"]) {
    const { text } = await operator.get(`/partners${path}`);
    expect([text.includes(reason), text.includes('method="post" action="/partners')], path).toEqual([true, false]);
  }
  const answers = [
    await submit({ trigger: ".OK" }),
    await call("POST", "partners", { id: "late", exchange: "ebt", keys: { sshKeys: site.sshKey.public } }),
    await patch("ssa", { settings: { strict: true } }),
    await call("POST", "partners/ssa/suspend"),
    await call("POST", "partners/ssa/remove", { force: true }),
  ];
  expect(answers.map(({ status, text }) => [status, text.includes(reason)])).toEqual(Array(5).fill([409, true]));
  expect(configText()).toBe(before);
});
