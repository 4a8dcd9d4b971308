import { afterAll, beforeAll, expect, it } from "vitest";
import { account, accountFile, benefit, benefitFile, STATE } from "../../support/ebt-files.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";
import { addAccounts, addOperator, api, bannerOf, ConsoleClient, fieldsOf } from "../../support/web.js";

const CASES = ["200000001", "200000002", "200000003"];
const benefits = (run, fields) =>
  benefitFile(CASES.map((caseNumber, index) => benefit({ caseNumber, document: `${run}${index}`, ...fields })));

let site, unusual, held, behind;
const users = {};

const fileFor = async (name, id) => (await api(site, name, `files/${id}`)).json;
const pageFor = async (name, path) => (await users[name].get(path)).text;
const post = (name, path, body, headers) =>
  api(site, name, path, {
    method: "POST",
    body: JSON.stringify(body),
    headers: { "content-type": "application/json", ...headers },
  });

/** Returns the banner that a form leads to. */
async function submit(name, path, fields) {
  const { location } = await users[name].post(path, fields);
  return bannerOf(await users[name].get(location));
}

beforeAll(async () => {
  site = await TestSite.create([{ ...STATE, expect: [{ by: "09:00", zone: "America/Chicago", count: 4 }] }], {
    ...WITHOUT_PGP,
    web: { port: 0 },
    at: "2026-03-02T08:00:00-06:00",
  });
  const people = CASES.map((caseNumber, index) => account({ caseNumber, ssn: `90033000${index + 1}` }));
  await site.send("mdhs", "inbound/accounts", accountFile(people));
  await site.send("mdhs", "inbound/first", benefits("A"));
  unusual = await site.send("mdhs", "inbound/second", benefits("B"));
  site.configure((config) => (config.partners[0].hold = { overTotal: 777, approvers: 2 }));
  held = await site.send("mdhs", "inbound/large", benefits("C", { cents: 50_000 }));
  behind = await site.send("mdhs", "inbound/later", benefits("D", { cents: 60_000 }));
  await addAccounts(site, ["operator", "auditor", "mdhs"]);
  await addOperator(site, "second");
  await site.at("2026-03-02T10:00:00-06:00").serve();
  for (const name of ["operator", "second", "auditor", "mdhs"])
    await (users[name] = new ConsoleClient(site.url)).logIn(name);
});
afterAll(closeSites);

it("shows staff why a file is held, beside the earlier files", async () => {
  const { hold } = await fileFor("auditor", held.id);
  expect(hold).toMatchObject({
    state: "held",
    filesBehind: 1,
    review: { reasons: [expect.stringContaining("$777.00")], cents: 150_000, approvers: 2, approvals: [] },
  });
  expect(hold.review.earlierFiles.map(({ name, cents }) => [name, cents])).toContainEqual(["first", 30_000]);
  const page = await pageFor("auditor", `/files/${held.id}`);
  expect(page).toMatch(/\$777\.00[^]*Adds 3 benefits[^]*Overdue[^]*>1 file<[^]*\$1,500\.00[^]*<rect class="marked"/);
  expect(page).not.toMatch(/\/release|\/refuse/);
  expect((await api(site, "auditor", "files?status=held")).json.items.map(({ id }) => id)).toEqual([held.id]);
});

it("shows staff alone why an applied file was unusual", async () => {
  const reason = "3 of 3 cases already have this amount for March; $300.00";
  expect((await fileFor("auditor", unusual.id)).unusual).toMatchObject({
    reasons: [expect.stringContaining(reason)],
    cents: 30_000,
    earlierFiles: [{ name: "first" }],
  });
  expect(await pageFor("auditor", `/files/${unusual.id}`)).toMatch(/Why it is unusual[^]*<rect class="marked"/);
  expect(await pageFor("mdhs", `/files/${unusual.id}`)).not.toContain("unusual");
});

it("links a waiting file, the partner's home page and Today to the held file", async () => {
  expect((await fileFor("mdhs", behind.id)).waitsBehind).toBe(held.id);
  for (const path of [`/files/${behind.id}`, "/", "/today"])
    expect(await pageFor("mdhs", path), path).toMatch(new RegExp(`href="/files/${held.id}">.{0,40}is held`));
  expect(await pageFor("mdhs", "/today")).toContain("Waits for review");
});

it("counts a held file as held, and neither as accepted nor as the hub's backlog", async () => {
  expect((await api(site, "auditor", "today?day=2026-03-02")).json.items).toMatchObject([
    { arrived: 5, accepted: 3, refused: 0, held: 1, heldFileId: held.id },
  ]);
  const [report] = (await api(site, "auditor", "report")).json.partners;
  expect(report).toMatchObject({ held: 1, heldCents: 150_000, waiting: 1 });
  expect(report.received.find(({ format }) => format === "ebt-benefit")).toMatchObject({ files: 2, cents: 60_000 });
  expect(await pageFor("auditor", "/report")).toContain("1 file held ($1,500.00)");
  const metrics = (await api(site, "auditor", "/metrics")).text.split("\n");
  for (const line of ["files_held 1", "files_held_overdue 1", "files_behind_hold 1", "intake_lag_seconds 0"])
    expect(metrics).toContain(`batchdock_${line}`);
  expect(await site.cli("doctor")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining(`large from mdhs is held (${held.id})`),
  });
});

it("takes one approval from a user, whatever is repeated, and tells the partner nothing of it", async () => {
  const path = `/files/${held.id}/release`;
  const form = { ...fieldsOf(await users.operator.get(`/files/${held.id}`), path), reason: "A disaster run" };
  for (let click = 0; click < 2; click++)
    expect(await submit("operator", path, form)).toMatch(/^warn: Approved\. .* second operator/);
  expect(await submit("operator", path, { ...form, form: "another" })).toMatch(/^bad: operator has already approved/);
  expect(await pageFor("operator", `/files/${held.id}`)).not.toContain(path);

  const seen = (await pageFor("mdhs", `/files/${held.id}`)) + JSON.stringify(await fileFor("mdhs", held.id));
  expect(seen).toContain("held for review");
  expect(seen).not.toMatch(/777\.00|user:|ops@|disaster/);
});

it("releases at the second approval, and says what the file came to", async () => {
  expect(await submit("second", `/files/${held.id}/release`, { reason: "Agreed" })).toBe(
    "good: Released and processed: 3 of 3 records accepted.",
  );
  expect(await submit("operator", `/files/${held.id}/refuse`, { reason: "No" })).toMatch(/^bad: .* already released/);
  expect(await pageFor("auditor", `/files/${held.id}`)).toMatch(
    /Approved.* by user:operator.*Released.* by user:second/,
  );
});

it("approves and refuses through the API once for a key, and shows the partner the reason", async () => {
  await expect.poll(() => site.file(behind.id).status).toBe("held");
  const path = `files/${behind.id}`;
  expect((await post("operator", `${path}/release`, {})).json.isDecided).toBe(false);
  expect(await post("operator", `${path}/refuse`, {})).toMatchObject({
    status: 409,
    text: expect.stringContaining("Give a reason"),
  });
  const refuse = () => post("operator", `${path}/refuse`, { reason: "Sent <twice>" }, { "idempotency-key": "k" });
  const [first, repeat] = await Promise.all([refuse(), refuse()]);
  expect([first.status, first.json.isDecided, repeat]).toEqual([200, true, first]);

  const file = await fileFor("mdhs", behind.id);
  expect(file).toMatchObject({ status: "rejected", hold: { state: "refused", refusalReason: "Sent <twice>" } });
  const page = await pageFor("mdhs", `/files/${behind.id}`);
  expect(page).toContain("Reason: Sent &lt;twice>");
  expect(page + JSON.stringify(file)).not.toMatch(/777\.00|token:/);
});
