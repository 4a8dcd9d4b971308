import { afterEach, describe, expect, it } from "vitest";
import { Contents } from "../../dist/contract/contents.js";
import { masked } from "../../dist/records/findings.js";
import { aesBank, AGENCY, encrypted, requestsCsv, responseFile, responseXml } from "../support/e4641-files.js";
import { account, accountFile, benefit, benefitFile, STATE } from "../support/ebt-files.js";
import { batchOf, renewal, sendBatch, SUBMITTER } from "../support/edits-files.js";
import { matchFile, person } from "../support/match-files.js";
import { tempFile } from "../support/programs.js";
import { act, mailsTo, pushingSite, RECEIVER, rowOf, SENDER, startServer } from "../support/push-site.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../support/site.js";

afterEach(closeSites);

const siteOf = (...partners) =>
  TestSite.create(partners, { ...WITHOUT_PGP, mail: { operators: ["ops@hub.example"], burstSeconds: 0 } });
const open = (site) =>
  site
    .query(
      "select kind, name from problems join files on files.id = file_id where closed_at is null order by problems.id",
    )
    .map(({ kind, name }) => `${kind} ${name}`);
const problemOf = (site, { id }) => site.query("select * from problems where file_id = ? order by id", id).at(-1);
const subjects = async (site) => (await mailsTo(site, "ops")).map(({ subject }) => subject);
const benefits = (sequence, documents, trailer = {}) =>
  benefitFile(
    documents.map((document) => benefit({ document })),
    { header: { sequence }, trailer },
  );
const replay = async (site, { id }) => {
  await act(site, "replay", { id });
  await site.run("sweep");
};

describe("an EBT file's problem", () => {
  it("outlasts the weekend and the next file of the same name, and ends with its sequence number", async () => {
    const site = await siteOf(STATE);
    await site.send("mdhs", "inbound/accounts", accountFile([account()], { header: { sequence: 1 } }));
    const bad = await site.send("mdhs", "inbound/daily", benefits(1, ["A"], { added: 1 }));
    const [mail] = await mailsTo(site, "ops");
    expect(mail.subject).toBe("batchdock: a file from mdhs was rejected");
    expect(mail.text).toMatch(/daily[^]*BTB006 \(line 3, amountOfAdds\)[^]*Ask mdhs to correct/);

    await site.at("2026-03-09T10:00:00-05:00").send("mdhs", "inbound/daily", benefits(2, ["B"]));
    expect(open(site)).toEqual(["rejected daily"]);
    const good = await site.send("mdhs", "inbound/other-name", benefits(1, ["C"]));
    expect(open(site)).toEqual([]);
    expect(problemOf(site, bad)).toMatchObject({ closed_by: null, note: expect.stringContaining(good.id) });
    expect(site.query("select * from corrections")).toEqual([]);
  });

  it("outlasts an empty file with its sequence number", async () => {
    const site = await siteOf(STATE);
    await site.send("mdhs", "inbound/daily", benefits(1, ["A"], { added: 1 }));
    await site.send("mdhs", "inbound/daily", benefits(1, []));
    expect(site.statuses()).toEqual(["daily rejected", "daily processed"]);
    expect(open(site)).toEqual(["rejected daily"]);
  });

  it("ends, where nothing was accepted, once every one of its documents has been", async () => {
    const site = await siteOf(STATE);
    await site.send("mdhs", "inbound/empty", benefits(1, []));
    await site.send("mdhs", "inbound/early", benefits(2, ["FIRSTDOC1", "B"]));
    expect(site.storedText()).not.toContain("benefit/01/FIRSTDOC1");
    const listed = JSON.parse((await site.cli("files", "--json")).stdout).filter((file) => file.direction === "in");
    expect(listed).toMatchObject([{ verdict: "accepted" }, { status: "processed", verdict: "nothing-accepted" }]);

    await site.send("mdhs", "inbound/accounts", accountFile([account()], { header: { sequence: 2 } }));
    await site.send("mdhs", "inbound/early", benefits(3, ["FIRSTDOC1", "X"]));
    expect(open(site)).toEqual(["nothing-accepted early"]);
    await site.send("mdhs", "inbound/rest", benefits(4, ["B"]));
    expect(open(site)).toEqual([]);
  });

  it("stays one problem through replays, is counted once, and opens again after a sign-off", async () => {
    const site = await siteOf({ ...STATE, clientNumber: "4444" });
    const bad = await site.send("mdhs", "inbound/accounts", accountFile([account()]));
    await replay(site, bad);
    expect(open(site)).toEqual(["rejected accounts"]);
    expect(await subjects(site)).toHaveLength(1);

    await act(site, "dismiss", { id: bad.id });
    expect(open(site)).toEqual([]);
    expect(problemOf(site, bad).closed_by).toBe("tester");
    await replay(site, bad);
    expect(open(site)).toEqual(["rejected accounts"]);

    site.configure((config) => delete config.partners[0].clientNumber);
    await replay(site, bad);
    expect(open(site)).toEqual([]);
    expect(site.query("select verdict, files from verdict_totals where files > 0")).toEqual([
      { verdict: "accepted", files: 1 },
    ]);
  });

  it("ends with the same name where it could not be read, unless the sender has used that name before", async () => {
    const site = await siteOf(STATE);
    await site.send("mdhs", "inbound/daily", "not a file");
    await site.send("mdhs", "inbound/other", benefits(1, []));
    expect(open(site)).toEqual(["rejected daily"]);
    await site.send("mdhs", "inbound/daily", benefits(2, []));
    expect(open(site)).toEqual([]);
    await site.send("mdhs", "inbound/daily", "not a file");
    await site.send("mdhs", "inbound/daily", benefits(3, []));
    expect(open(site)).toEqual(["rejected daily"]);
  });
});

it("keeps a bank's problem until the requests in its file are answered, and mails none of the content", async () => {
  const site = await siteOf(AGENCY, aesBank());
  await site.send("ssa", "submissions/a.csv", requestsCsv([{ request_id: "1", start: "soon" }]));
  expect(open(site)).toEqual(["nothing-accepted a.csv"]);
  await site.send("ssa", "submissions/b.csv", requestsCsv(["1", "2", "3"].map((id) => ({ request_id: id }))));
  expect(open(site)).toEqual([]);
  await site.run("e4641-requests");

  const send = async (name, ...responses) =>
    site.send("first-bank", `responses/${name}`, await encrypted(responseFile(responses)));
  await send("r.aes", responseXml("1"), responseXml("2", { type: "<Lindqvist/>" }));
  await send("r.aes", responseXml("3"));
  await send("s.aes", responseXml("1"));
  expect(open(site)).toEqual(["rejected r.aes"]);
  await send("t.aes", responseXml("2"));
  expect(open(site)).toEqual([]);
  expect(JSON.stringify(await site.mails())).not.toContain("Lindqvist");
});

it("ends an EDITS batch's problem when its cases are accepted, and mails no image's name", async () => {
  const site = await siteOf({ ...SUBMITTER, strict: true });
  const lacking = renewal();
  const files = Object.entries(batchOf([lacking])).filter(([name]) => name.endsWith(".txt"));
  const bad = await sendBatch(site, Object.fromEntries(files));
  expect(problemOf(site, bad).cause).toBe("Failed (line 4): Image file … does not exist.");

  const stray = await sendBatch(site, { ...batchOf([renewal()]), "notes.doc": "x" });
  expect(JSON.parse((await site.cli("files", stray.id, "--json")).stdout).verdict).toBe("partial");
  expect(open(site)).toEqual([`rejected ${bad.name}`]);
  await sendBatch(site, batchOf([lacking]));
  expect(open(site)).toEqual([]);
});

it("needs the same header and keys to end the problem of a feed that uses one name", async () => {
  const site = await siteOf(SENDER, RECEIVER);
  const send = async (date, damage = (text) => text) =>
    site.send("ssa", "inbound/match", damage(String(await matchFile([person(1), person(2)], date))));
  await send("20260227");
  await send("20260228", (text) => text.replace(/[^\n]+\n$/, ""));
  await send("20260301");
  expect(open(site)).toEqual(["rejected match"]);
  await send("20260228");
  expect(open(site)).toEqual([]);
});

it("does not take the next day's file, with the same name and keys and no date, for a feed's correction", async () => {
  const site = await siteOf({ id: "payroll", exchange: "feed", layout: "pay" });
  const fields = "[{ name: id, at: 1 }, { name: pay, at: 2-4, type: integer }]";
  const detail = `{ key: [id], fields: ${fields}, rules: [{ code: HIGH, must: pay < 500, fix: Send less. }] }`;
  tempFile(
    "layouts/pay.yaml",
    `{ version: 1, name: pay, title: Pay, kind: fixed, length: 4, records: { detail: ${detail} } }`,
    site.root,
  );
  for (const text of ["A100\n", "A900\n", "A200\n"]) await site.send("payroll", "inbound/pay", text);
  expect(site.statuses()).toEqual(Array(3).fill("pay processed"));
  expect(open(site)).toEqual(["nothing-accepted pay"]);
});

it("ends an unconfirmed push's problem with a resend that arrives, or with a sign-off", async () => {
  const server = Object.assign(await startServer(), { takesOnClose: true });
  const { site, output } = await pushingSite(server.push);
  const resend = async (takesOnClose) => {
    server.takesOnClose = takesOnClose;
    await act(site, "resend", { id: output.id });
    await site.run("sweep");
  };
  await resend(true);
  expect(open(site)).toEqual([`unconfirmed ${output.name}`]);
  expect((await site.cli("problems", "resolve", String(problemOf(site, output).id), "--note", "ok")).status).toBe(0);
  expect(rowOf(site, output.id).unconfirmed).toBe(0);
  // It names the operator.
  expect(site.query("select staff_only from file_events where event = 'Receipt confirmed'")).toEqual([
    { staff_only: 1 },
  ]);
  await resend(true);
  expect(open(site)).toHaveLength(1);
  await resend(false);
  expect(open(site)).toEqual([]);
});

it("keeps a bounded sample from all parts of a large file, and works out few keys", () => {
  const contents = new Contents();
  let calls = 0;
  for (let index = 0; index < 100_000; index++) contents.record(false, () => (calls++, String(index)));
  const { records } = contents.ways();
  expect(records.length).toBeLessThanOrEqual(1000);
  expect(new Set(records.map((key) => Math.floor(key / 1000))).size).toBe(100);
  expect(calls).toBeLessThan(5000);
});

it.for([
  ["900,330,001", "*******,001"],
  ["900 330 001", "******* 001"],
  ["900.33.0001", "*******0001"],
  ["6,007,600,000,001,234", "*****************,234"],
  ["$123,456,789", "$123,456,789"],
  ["1,123,456,789.50", "1,123,456,789.50"],
  ["12,345,678", "12,345,678"],
])("masks %s as %s", ([text, hidden]) => expect(masked(text)).toBe(hidden));
