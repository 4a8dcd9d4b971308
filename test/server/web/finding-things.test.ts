import { mkdirSync, writeFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { labelledTime } from "../../../dist/system/labelled-time.js";
import {
  accountXml,
  aesBank,
  AGENCY,
  encrypted,
  requestsCsv,
  responseFile,
  responseXml,
} from "../../support/e4641-files.js";
import { STATE } from "../../support/ebt-files.js";
import { EbtSite, PROCESSOR } from "../../support/ebt-site.js";
import { batchOf, renewal, sendBatch, SUBMITTER } from "../../support/edits-files.js";
import { closeSites } from "../../support/site.js";
import { addAccounts, api, ConsoleClient } from "../../support/web.js";

const LONG_ID = "100200300400";
const NAMES = ["ÉTÉ Straße.txt", "ΟΔΟΣ.txt", "Peña.txt".normalize("NFD"), "é[1]*(b)?_.txt", "é1b.txt", "a1b.txt"];

let site, operator, household, responses, batch, lastRenewal;

const get = async (path, name = "operator") => (await api(site, name, path)).json;
const namesOf = async (query) => (await get(`files?${new URLSearchParams(query)}`)).items.map(({ name }) => name);
const textOf = async (path) => (await operator.get(path)).text.replace(/<[^>]+>/g, " ").replace(/\s+/g, " ");

async function everyItem(path, name) {
  const items = [];
  for (let cursor = ""; cursor !== null;) {
    const page = await get(`${path}${cursor && `&cursor=${cursor}`}`, name);
    items.push(...page.items);
    cursor = page.nextCursor;
  }
  return items;
}

beforeAll(async () => {
  const agency = { id: "hra", exchange: "edits", role: "agency" };
  const ebt = await EbtSite.create({ web: { port: 0 }, timeZone: "America/New_York" }, [
    STATE,
    PROCESSOR,
    AGENCY,
    aesBank(),
    aesBank("other-bank"),
    SUBMITTER,
    agency,
  ]);
  site = ebt.site;
  household = await ebt.openCase({ cents: 10000 }, { cents: 5000 });
  await household.post({ time: "2026-03-02T09:30:00-06:00", amount: "120.00", merchant_name: "Corner Grocery" });

  const requests = [{ request_id: "A1" }, { request_id: LONG_ID }, { request_id: "A1", institution: "other-bank" }];
  await site.send("ssa", "submissions/requests.csv", requestsCsv(requests));
  await site.run("e4641-requests");
  const balances = ['date="202506" balance="1.00" interest="0.00"', 'date="202513" balance="1.00" interest="0.00"'];
  const oneLine = responseFile([
    responseXml("A1", { accounts: [accountXml()] }),
    responseXml(LONG_ID, { accounts: [accountXml(), accountXml({ last: "", balances })] }),
    responseXml("900112222"),
  ]).replaceAll("\n", "");
  responses = await site.send("first-bank", "responses/r.aes", await encrypted(oneLine));

  const renewals = [renewal(), renewal()];
  lastRenewal = renewals.at(-1);
  const strays = Object.fromEntries(Array.from({ length: 99 }, (_, index) => [`stray-${index}.pdf`, "x"]));
  batch = await sendBatch(site, { ...batchOf(renewals), ...strays });

  // It is 3 March in UTC, and still 2 March in New York.
  site.at("2026-03-02T22:30:00-05:00");
  for (const name of NAMES) site.put("mdhs", `inbound/${name}`, "Dear hub,\n");
  await site.run("sweep");
  await addAccounts(site, ["operator", "auditor", "mdhs", "ssa", "first-bank"]);
  await site.serve();
  operator = new ConsoleClient(site.url);
  await operator.logIn("operator");
});
afterAll(closeSites);

describe("times", () => {
  it.each([
    ["2026-03-08T07:59:59.000Z", "America/Chicago", "2026-03-08 01:59:59 CST"],
    ["2026-03-08T08:00:00.000Z", "America/Chicago", "2026-03-08 03:00:00 CDT"],
    ["2026-03-02T18:30:00.000Z", "Asia/Kolkata", "2026-03-03 00:00:00 GMT+5:30"],
    ["2026-03-02T10:00:00-06:00", "UTC", "2026-03-02 16:00:00 UTC"],
  ])("labels %s in %s", (at, zone, text) => {
    expect(labelledTime(at, zone, { seconds: true })).toBe(text);
  });

  it("shows the site's zone until a user chooses one, and that only to that user", async () => {
    const auditor = new ConsoleClient(site.url);
    await auditor.logIn("auditor");
    const timeFor = async (visitor) =>
      /<time[^>]*>([^<]+)/.exec((await visitor.get("/files?q=a1b&direction=in")).text)[1];
    await auditor.post("/account/zone", { zone: "America/Los_Angeles" });
    expect((await auditor.post("/account/zone", { zone: "Mars/Olympus" })).status).toBe(400);
    expect(await timeFor(auditor)).toMatch(/^2026-03-02 19:\d\d PST$/);
    expect(await timeFor(operator)).toMatch(/^2026-03-02 22:\d\d EST$/);
    await auditor.get("/account");
    await auditor.post("/account/zone", { zone: "" });
    expect(await timeFor(auditor)).toMatch(/ EST$/);
  });

  it("counts a page's days in the reader's zone, and the API's in UTC", async () => {
    expect(await textOf("/files?direction=in&until=2026-03-02")).toContain("a1b.txt");
    expect(await textOf("/files?direction=in&since=2026-03-03")).not.toContain("a1b.txt");
    expect(await namesOf({ direction: "in", until: "2026-03-02" })).not.toContain("a1b.txt");
    expect(await namesOf({ direction: "in", since: "2026-03-03", until: "9999-12-31" })).toContain("a1b.txt");
  });
});

describe("files", () => {
  it.each([
    ["été STRAßE", NAMES[0]],
    ["οδος", NAMES[1]],
    ["PEÑA", NAMES[2]],
    ["É[1]*(B)?", NAMES[3]],
    ["_.TXT", NAMES[3]],
  ])("finds %s whatever its case, and takes no character as a wildcard", async (q, name) => {
    expect(await namesOf({ q, direction: "in" })).toEqual([name]);
  });

  it("finds a batch by a file in it, and outputs by their job", async () => {
    expect(await namesOf({ q: lastRenewal.imageName.toLowerCase(), direction: "in" })).toEqual([batch.name]);
    const { items } = await get("files?job=e4641-requests&direction=out");
    expect(items.map(({ partner }) => partner).sort()).toEqual(expect.arrayContaining(["first-bank", "other-bank"]));
    expect(new Set(items.map(({ format }) => format))).toEqual(new Set(["e4641-request"]));
  });

  it("says that a batch has more files than its page shows, and pages through them and its outputs", async () => {
    const outputs = site.query("select id from files where cause = ? order by position", batch.id).map(({ id }) => id);
    expect(outputs.length).toBeGreaterThan(2);
    expect(await get(`files/${batch.id}`)).toMatchObject({ partCount: 102, outputCount: outputs.length });
    expect((await everyItem(`files/${batch.id}/outputs?limit=2`)).map(({ id }) => id)).toEqual(outputs);
    expect(new Set((await everyItem(`files/${batch.id}/parts?limit=40`)).map(({ name }) => name)).size).toBe(102);
    expect(await textOf(`/files/${batch.id}`)).toContain("The first 100. See all 102");
    expect(await textOf(`/files/${batch.id}/parts?q=${lastRenewal.imageName}`)).toContain(
      `${lastRenewal.imageName}.TIF`,
    );
  });
});

describe("a file's page", () => {
  it("shows its open problem, to a partner without the staff's step, and an earlier result in the reader's zone", async () => {
    const [{ id }] = (await get("files?q=a1b&direction=in")).items;
    await operator.post(`/files/${id}/replay`);
    const state = new ConsoleClient(site.url);
    await state.logIn("mdhs");
    const [forStaff, forState] = [await textOf(`/files/${id}`), (await state.get(`/files/${id}`)).text];
    expect(forStaff.match(/\S+ from mdhs was rejected/g)).toEqual(["a1b.txt from mdhs was rejected"]);
    expect(forStaff).toMatch(/It was rejected at 2026-03-02 22:\d\d:\d\d EST/);
    expect([forState.includes("send a corrected file"), forState.includes("batchdock replay")]).toEqual([true, false]);
  });

  it("calls an output not collected until its partner has it, as the list does", async () => {
    const list = "files?partner=first-bank&direction=out";
    const [{ id }] = (await get(list)).items;
    const badges = async () => [
      /(Not c|C)ollected(?= Made at)/.exec(await textOf(`/files/${id}`))?.[0],
      /(Not c|C)ollected(?= first-bank)/.exec(await textOf(`/${list}`))?.[0],
    ];
    expect(await badges()).toEqual(["Not collected", "Not collected"]);
    await api(site, "first-bank", `files/${id}/delivered`);
    await expect.poll(badges).toEqual(["Collected", "Collected"]);
  });
});

it("keeps the latest events of a long timeline, and says that others are left out", async () => {
  const rows = Array.from(
    { length: 120 },
    (_, index) => `('${batch.id}', '2026-04-01T00:00:00.${100 + index}Z', 'Noted', '${index}', 0)`,
  );
  site.execute(`insert into file_events (file_id, at, event, detail, staff_only) values ${rows.join()}`);
  const { timeline } = await get(`files/${batch.id}`);
  expect([timeline.at(-101).event, timeline.at(-100).detail, timeline.at(-1).detail]).toEqual([
    "Events left out",
    "20",
    "119",
  ]);
});

describe("e4641", () => {
  it("names the request and the place of each finding in a one-line file, and masks an id that is no request's", async () => {
    const expected = [
      [LONG_ID, "response 2, account 2, owner 1"],
      [LONG_ID, "response 2, account 2, balance 2"],
      ["*****2222", "response 3"],
    ];
    const placesOf = (findings) => findings.map(({ requestId, place }) => [requestId, place]);
    const csv = (await api(site, "first-bank", `files/${responses.id}/findings.csv`)).text;
    expect(placesOf(parse(csv, { bom: true, columns: true }))).toEqual(expected);
    expect(placesOf((await get(`files/${responses.id}/findings`)).items)).toEqual(expected);
    expect(await textOf(`/files/${responses.id}`)).toContain(
      `line 1, request ${LONG_ID}, response 2, account 2, owner 1`,
    );
  });

  it("locates a schema error and a syntax error far into one line", async () => {
    const many = Array.from({ length: 1500 }, (_, index) => responseXml(`R${index}`, { accounts: [accountXml()] }));
    const check = async (last) => {
      const body = responseFile([...many, last]).replaceAll("\n", "");
      const { findings } = (await api(site, "first-bank", "checks", { method: "POST", body })).json;
      return { body, error: findings.find(({ line }) => line === 1) };
    };
    // This response is long enough to be validated in two pieces.
    const accounts = [...Array(1500).fill(accountXml()), accountXml({ type: "<kind/>" })];
    expect((await check(responseXml("LAST", { accounts }))).error.requestId).toBe("LAST");
    const { body, error } = await check(responseXml("LAST", { remarks: "Smith & Sons" }));
    expect(Math.abs(/near column (\d+)/.exec(error.message)[1] - body.indexOf("&"))).toBeLessThan(4);
  });

  it("tells on a request's page why its response was ignored, and the agency no more than the error", async () => {
    const path = `e4641/requests/first-bank/${LONG_ID}`;
    expect((await get(path, "first-bank")).tables.ignoredResponses).toMatchObject([
      { file: responses.id, detail: expect.stringContaining("owner 1: last is blank") },
      { file: responses.id, error: "Ignored: Invalid Dates in Balances" },
    ]);
    expect((await get(path, "ssa")).tables.ignoredResponses.map(Object.keys)).toEqual(
      Array(2).fill(["received", "error"]),
    );
    expect((await operator.get(`/${path}`)).text).toMatch(new RegExp(`was ignored.*href="/files/${responses.id}"`));
    expect((await get("e4641/requests/first-bank/A1")).tables.ignoredResponses).toEqual([]);
  });

  it("lists one bank's requests, each open one with its due date", async () => {
    const listed = async (query, name) =>
      (await get(`e4641/requests?${query}`, name)).items.map(({ owner, id, facts }) => [owner, id, facts.due]);
    // Five business days after Monday 2 March.
    expect(await listed("owner=first-bank")).toEqual([
      ["first-bank", LONG_ID, "2026-03-09"],
      ["first-bank", "A1", ""],
    ]);
    expect(await listed("owner=other-bank", "first-bank")).toEqual([]);
  });
});

it("gives each entry of the EBT ledger its time, merchant, file and both balances", async () => {
  const path = `ebt/cases/4333/${household.caseNumber}`;
  const idOf = (name) => site.query("select id from files where name = ?", name)[0].id;
  const purchase = { at: "2026-03-02T15:30:00.000Z", time: "2026-03-02 09:30:00", merchant: "Corner Grocery" };
  expect((await get(path)).tables.ledger).toMatchObject([
    { balance: "100.00", caseBalance: "100.00", merchant: "", file: idOf("b") },
    { balance: "50.00", caseBalance: "150.00", merchant: "", file: idOf("b") },
    { balance: "0.00", caseBalance: "50.00", file: idOf("p.jsonl"), ...purchase },
    { balance: "30.00", caseBalance: "30.00", file: idOf("p.jsonl"), ...purchase },
  ]);
  expect((await get(path, "mdhs")).tables.ledger.map(({ file }) => file)).toEqual([idOf("b"), idOf("b"), "", ""]);
  expect(await textOf(`/${path}`)).toMatch(/Benefit balance Case balance.*2026-03-02 10:30 EST/);
});

it("filters the access log by name and by day", async () => {
  const line = (time, path) => `${JSON.stringify({ time, event: "upload", partner: "mdhs", address: "::1", path })}\n`;
  const folder = `${site.root}/data/logs`;
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/access-2020-01-01.jsonl`, line("2020-01-01T12:00:00.000Z", "/Été-1"));
  writeFileSync(
    `${folder}/access-2020-01-02.jsonl`,
    line("2020-01-02T03:00:00.000Z", "/été-2") + line("2020-01-02T12:00:00.000Z", "/winter"),
  );
  const paths = async (query) => (await everyItem(`access-log?limit=1&${query}`)).map(({ detail }) => detail);
  expect(await paths("q=ÉTÉ")).toEqual(["/été-2", "/Été-1"]);
  expect(await paths("since=2020-01-02&until=2020-01-02")).toEqual(["/winter", "/été-2"]);
  expect((await textOf("/logs/access?until=2020-01-01")).match(/\/(.té-\d|winter)/g)).toEqual(["/été-2", "/Été-1"]);
});

it("filters the audit trail by who acted, by name and by day", async () => {
  await api(site, "mdhs", `files/${(await get("files?q=ÉTÉ&direction=in")).items[0].id}/original`);
  const [entry, ...others] = (await get("audit?actor=MDHS&q=été")).items;
  expect([entry, others]).toMatchObject([{ actor: "token:mdhs", action: "download" }, []]);
  const day = entry.time.slice(0, 10);
  expect((await get(`audit?since=${day}&until=${day}`)).items).toContainEqual(entry);
  for (const query of ["until=2000-01-01", "since=9000-01-01", "actor=nobody", "q=winter"])
    expect((await get(`audit?${query}`)).items, query).toEqual([]);
});
