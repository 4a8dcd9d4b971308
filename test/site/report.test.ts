import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { DateTime } from "luxon";
import { simpleParser } from "mailparser";
import { afterEach, describe, expect, it } from "vitest";
import { mailOf } from "../../dist/site/report/mail.js";
import { dailyReport, dayNamed } from "../../dist/site/report/daily-report.js";
import { readSiteStore } from "../../dist/site/open-store.js";
import { Site } from "../../dist/site/site.js";
import { benefit, benefitFile, STATE } from "../support/ebt-files.js";
import { EbtSite, jsonLines } from "../support/ebt-site.js";
import { inFull } from "../support/short-form.js";
import { closeSites, TestSite } from "../support/site.js";
import { act, api, filledSite } from "../support/web.js";

afterEach(closeSites);

const ON = { timeZone: "America/Chicago", dailyReport: {} };

async function reportOf(site, day) {
  const loaded = await Site.load(site.root);
  return readSiteStore(loaded, (db) => {
    const reader = { db, config: loaded.config, keyring: loaded.keyring, now: DateTime.fromISO(site.now) };
    return dailyReport(reader, dayNamed(reader, day));
  });
}

const reportMails = async (site) => (await site.mails()).filter(({ subject }) => subject.startsWith("Daily report"));
const subjects = async (site) => (await reportMails(site)).map(({ subject }) => subject);
const partnerIn = (report, id) => report.partners.find(({ partner }) => partner === id);
const receivedIn = (report, id, format) => partnerIn(report, id).received.find((line) => line.format === format);
const figuresIn = (report, name) =>
  Object.fromEntries(
    report.exchanges
      .find(({ exchange }) => exchange === name)
      .figures.map((figure) => [figure.partner ?? figure.name, figure.value]),
  );

describe("the job", () => {
  async function tick(site, instant) {
    await site.at(instant).run("sweep");
    await site.hub.timedWork.tick();
    await site.run("sweep");
  }

  it("mails each day once: on a quiet day, through a restart, a second run and a change of its time and zone", async () => {
    const site = await TestSite.create([], ON);
    await tick(site, "2026-03-03T05:59:00-06:00");
    expect(await subjects(site)).toEqual([]);
    await tick(site, "2026-03-03T06:00:00-06:00");
    expect(await reportMails(site)).toMatchObject([
      { to: "ops@hub.example", subject: "Daily report 2026-03-02: no open problems, 0 files" },
    ]);

    await site.close();
    await site.run("daily-report");
    site.configure((config) => {
      config.jobs = { "daily-report": { at: "09:00", zone: "Pacific/Pago_Pago" } };
      config.dailyReport = { to: ["director@hub.example"] };
    });
    await tick(site, "2026-03-03T09:00:00-11:00");
    await tick(site, "2026-03-04T09:00:00-11:00");
    expect((await reportMails(site)).slice(1)).toMatchObject([
      { to: "director@hub.example", subject: expect.stringContaining("2026-03-03") },
    ]);
  });

  inFull.it("makes up for downtime with one mail that names every day, across the change of the clocks", async () => {
    const site = await TestSite.create([STATE], ON);
    await site.at("2026-03-03T23:30:00-06:00").send("mdhs", "inbound/notes.txt", "Dear hub,\n");
    await site.at("2026-03-10T07:00:00-05:00").run("daily-report");

    const [mail, ...others] = await reportMails(site);
    expect(others).toEqual([]);
    expect(mail.subject).toMatch(/^Daily report 2026-03-09: .*\(and 7 earlier days\)$/);
    expect(mail.text.match(/(?<=^- \w+, March )\d+$/gm)).toEqual(["8", "7", "6", "5", "4", "3", "2"]);
    expect(mail.text).toContain("Tuesday, March 3\n  1 file rejected");
  });

  inFull.it("sends today so far when it is tried on a new site, once, and the whole day next morning", async () => {
    const site = await TestSite.create([], ON);
    expect((await site.run("daily-report")).message).toMatch(/^Queued "Daily report .* for ops@hub.example/);
    expect((await site.run("daily-report")).message).toContain("No day is waiting");
    await tick(site, "2026-03-03T06:00:00-06:00");
    expect(await subjects(site)).toEqual([
      "Daily report 2026-03-02 so far: no open problems, 0 files",
      "Daily report 2026-03-02: no open problems, 0 files",
    ]);
  });

  inFull.it("reports neither the days before an upgrade nor those on which it was turned off", async () => {
    const site = await TestSite.create([], ON);
    site.execute("delete from jobs where name = 'daily-report'");
    await tick(site, "2026-03-05T03:00:00-06:00");
    await tick(site, "2026-03-05T06:00:00-06:00");
    site.configure((config) => (config.dailyReport = { enabled: false }));
    await tick(site, "2026-03-06T06:00:00-06:00");
    expect(await subjects(site)).toEqual([]);
    site.configure((config) => delete config.dailyReport);
    await tick(site, "2026-03-07T06:00:00-06:00");
    expect(await subjects(site)).toEqual(["Daily report 2026-03-06: no open problems, 0 files"]);
  });

  it("goes out while an exchange's jobs fail and its figures cannot be read, and says so", async () => {
    const site = await TestSite.create([STATE], ON);
    site.execute("alter table ebt_ledger rename to lost");
    await tick(site, "2026-03-03T06:00:00-06:00");
    expect(await subjects(site)).toEqual([expect.stringContaining("some figures are missing")]);
  });
});

it("counts the dollars of accepted records only, and agrees with the settlement report", async () => {
  const ebt = await EbtSite.create(ON);
  const { site } = ebt;
  const { caseNumber, document, post } = await ebt.openCase(
    { cents: 20_000, available: "20260301" },
    { cents: 5000, available: "20260401" },
  );
  await ebt.benefits({ action: "02", caseNumber, document: document(1) }, { caseNumber: "404", cents: 99_900 });
  const purchase = { id: "p", amount: "30.00" };
  expect(
    await post(
      purchase,
      purchase,
      { amount: "900.00" },
      { code: "0609", amount: "5.00" },
      { code: "0618", amount: "7.00" },
    ),
  ).toEqual(["ok", "REPEATED", "INSUFFICIENT_FUNDS", "ok", "ok"]);
  expect(site.arrivals().at(-1).outputs[0].text).not.toMatch(/measures|cents/);
  await ebt.at("2026-03-02T20:00:00-06:00").benefits({ caseNumber, document: "EVENING", cents: 1000 });

  const report = await reportOf(site.at("2026-03-03T06:00:00-06:00"), "2026-03-02");
  expect(receivedIn(report, "mdhs", "ebt-benefit")).toMatchObject({
    files: 3,
    records: 5,
    accepted: 4,
    cents: 26_000,
    takenBackCents: 5000,
    usual: null,
  });
  expect(receivedIn(report, "mdhs", "ebt-account").cents).toBeNull();
  expect(receivedIn(report, "cards", "ebt-transactions").cents).toBe(3500);
  expect(figuresIn(report, "ebt")).toEqual({
    opening: 0,
    credits: 25_500,
    debits: 8000,
    closing: 17_500,
    current: 18_500,
  });
  expect((await site.outputsOf("ebt-reports")).map(({ text }) => text).join()).toMatch(/Closing liability +\$175\.00/);
  expect(figuresIn(await reportOf(site), "ebt")).toMatchObject({ opening: 17_500, credits: 1000, closing: 18_500 });

  // As for a file that an earlier release processed.
  site.execute(`delete from file_measures where file_id = '${site.arrivals()[1].id}'`);
  expect(receivedIn(await reportOf(site, "2026-03-02"), "mdhs", "ebt-benefit").cents).toBeNull();
});

it("names a file that was not accepted by its verdict, and counts a file as received on the day that it came", async () => {
  const ebt = await EbtSite.create(ON);
  const { site } = ebt;
  await site.send("mdhs", "inbound/cut.txt", benefitFile([benefit()], { trailer: { added: 1 } }));
  await ebt.benefits({ caseNumber: "404", cents: 99_900 });
  await ebt.openCase({ cents: 20_000, available: "20260301" });
  const textOf = async (day) => mailOf(await reportOf(site, day), []).text;
  expect(await textOf("2026-03-02")).toContain(
    "ebt-benefit: 1 file, 1 record: $200.00\n  ebt-benefit: 1 file rejected, 1 file with nothing accepted\n",
  );
  expect(await textOf("2026-03-02")).toMatch(/^ {2}For all the findings/m);

  await site.at("2026-03-03T09:00:00-06:00").cli("replay", site.arrivals()[0].id);
  expect(await textOf("2026-03-02")).toMatch(/4 files received[^]*1 file came, to be counted on the day of/);
  expect(await textOf("2026-03-03")).toMatch(/0 files received[^]*1 file rejected\n.*1 file that came on an earlier/);
});

inFull.it("compares a day with days like it, and guesses nothing from a short history", async () => {
  const site = await TestSite.create([STATE, { ...STATE, id: "monthly", clientNumber: "1000" }], ON);
  const files = [];
  for (let day = DateTime.utc(2026, 3, 2, 18); day.month < 7; day = day.plus({ days: 1 })) {
    const date = day.toISODate();
    const isMonthly = ["2026-03-25", "2026-04-24", "2026-05-26", "2026-06-25"].includes(date);
    if (isMonthly) files.push(["monthly", day, 5000], ["mdhs", day, 90_000]);
    const records = { "2026-06-09": 1000, "2026-06-10": 10, "2026-06-11": 0 }[date] ?? (day.weekday > 5 ? 30 : 100);
    if (records > 0) files.push(["mdhs", day, records]);
  }
  const rows = files.map(([partner, day, records], id) => {
    const at = `'${day.toISO()}'`;
    return `('${id}', ${id}, '${partner}', 'in', 'inbound', 'b', 'ebt-benefit', 'processed', ${at}, ${at}, ${at}, ${records}, ${records}, 0, 0)`;
  });
  site.execute(`insert into files (id, position, partner, direction, folder, name, format, status, created_at, due_at,
    finished_at, records, accepted, rejected, is_folder) values ${rows.join()};
    insert into file_measures select id, 'cents', records * 20000 from files`);
  site.at("2026-07-01T06:00:00-05:00");
  const on = async (day, partner = "mdhs") => {
    const { usual, againstUsual } = receivedIn(await reportOf(site, day), partner, "ebt-benefit");
    return [usual?.basis, usual?.accepted, usual?.cents, againstUsual];
  };

  expect(await on("2026-03-16")).toEqual([undefined, undefined, undefined, null]);
  expect(await on("2026-03-23")).toEqual(["weekday", 100, 2_000_000, "similar"]);
  expect(await on("2026-06-06")).toEqual(["weekday", 30, 600_000, "similar"]);
  expect(await on("2026-06-09")).toEqual(["weekday", 100, 2_000_000, "higher"]);
  expect(await on("2026-06-10")).toEqual(["weekday", 100, 2_000_000, "lower"]);
  expect(await on("2026-06-11")).toEqual(["weekday", 100, 2_000_000, "lower"]);
  expect(await on("2026-06-24")).toEqual(["weekday", 100, 2_000_000, "similar"]);
  expect(await on("2026-06-25")).toEqual(["month", 90_100, 1_802_000_000, "similar"]);
  expect(await on("2026-04-24", "monthly")).toEqual([undefined, undefined, undefined, null]);
  expect(await on("2026-06-25", "monthly")).toEqual(["month", 5000, 100_000_000, "similar"]);
});

it("gives a busy day alike in the mail, the command and the API, with nothing personal and no markup of a partner's", async () => {
  const site = await filledSite(ON);
  await site.send("ssa", "submissions/<img id=planted>.csv", "no,such,columns\n");
  const decision = { submitter: "clinic", case_number: "00000000001A", decision: "DF", reason_code: "093" };
  await site.send("hra", "decisions/d.jsonl", jsonLines([decision]));
  const [signedOff, ...open] = site.query("select id from problems order by id").map(({ id }) => String(id));
  await act(site, "resolve-problem", { ids: [signedOff], note: "Spoke to Lena Webb" });
  await site.at("2026-03-03T06:00:00-06:00").run("daily-report");

  const folder = join(site.root, "data/mail");
  const raw = readdirSync(folder).map((name) => readFileSync(join(folder, name), "utf8"));
  const { subject, text, html } = await simpleParser(raw.find((mail) => mail.includes("Subject: Daily report")));
  expect(subject).toBe("Daily report 2026-03-02: 1 open problem, 8 files");
  expect(text).toMatch(/Open problems[^]*Open for (19|20) hours[^]*Next: [^]*Signed off by tester[^]*== Partners/);
  expect(html).toContain("&lt;img id=planted");
  expect(html).not.toMatch(/<(img|script|link)/);
  expect(text + html).not.toMatch(/900(11|33|55)\d{4}|Webb|00000000001A/i);

  const report = JSON.parse(
    (await site.at("2026-04-01T09:00:00-05:00").cli("report", "--day", "2026-03-02", "--json")).stdout,
  );
  expect(report.problems.map(({ id }) => id).sort()).toEqual(open.sort());
  expect(figuresIn(report, "e4641")).toEqual({
    queued: 2,
    sent: 2,
    answered: 1,
    exceptions: 0,
    open: 1,
    overdue: 1,
    "first-bank": 1,
  });
  expect(figuresIn(report, "edits")).toMatchObject({ accepted: 1, refused: 1, deferred: 1, approved: 0, active: 1 });
  expect(partnerIn(report, "first-bank")).toMatchObject({ delivered: 1, uncollected: 1 });
  expect(await site.cli("report", "--day", "2026-04-02")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("has not begun"),
  });

  await site.at("2026-03-03T06:30:00-06:00").serve();
  const { json } = await api(site, "auditor", "report?day=2026-03-02");
  expect(json.partners.map(({ received }) => received)).toEqual(report.partners.map(({ received }) => received));
  expect((await api(site, "mdhs", "report")).status).toBe(403);
});

inFull.it(
  "keeps the mail under Gmail's limit with 2,000 partners and 1,000 long problems, and keeps the unusual partner",
  () => {
    const many = (length, make) => Array.from({ length }, (_, index) => make(index));
    const [at, long] = ["2026-03-03T12:00:00.000Z", "<é&".repeat(500)];
    const problems = many(1000, (id) => ({
      id,
      summary: long,
      nextStep: long,
      since: at,
      closedAt: at,
      link: "/problems",
    }));
    const totals = {
      format: "ebt-benefit",
      files: 1,
      filesNotAccepted: 0,
      filesRejected: 0,
      filesFailed: 0,
      records: 9,
      accepted: 9,
      cents: 900,
      usual: null,
    };
    const partners = many(2000, (id) => ({
      partner: `p${id}`,
      arrived: 1,
      arrivedEarlier: 0,
      received: [{ ...totals, againstUsual: id === 1999 ? "higher" : null }],
    }));
    const report = {
      day: "2026-03-02",
      zone: "UTC",
      madeAt: at,
      isDayOver: true,
      problems,
      closedProblems: problems,
      partners,
      exchanges: [],
    };

    const { subject, text, html } = mailOf(report, [], "https://hub.example");
    expect(subject).toBe("Daily report 2026-03-02: 1,000 open problems, 1 partner far from the usual, 2,000 files");
    expect(Buffer.from(text + html).toString("base64").length).toBeLessThan(102_000);
    expect(text).toMatch(/- p1999\n[^]*And 1,9\d\d more[^]*https:\/\/hub.example\/report\?day=2026-03-02/);
  },
);
