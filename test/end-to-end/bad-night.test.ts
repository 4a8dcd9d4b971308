// One story, in order: five things go wrong on a Friday night, the hub is down for the weekend, and on Monday people fix
// them. The clocks go forward on the Sunday.
import { basename } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { expectToFit, launchChromium, logIn, newPage, PHONE } from "../support/browser.js";
import { aesBank, AGENCY, decrypted, REQUEST, requestsCsv } from "../support/e4641-files.js";
import { account, accountFile, benefit, benefitFile, STATE } from "../support/ebt-files.js";
import { SUBMITTER } from "../support/edits-files.js";
import { matchFile, person } from "../support/match-files.js";
import { describeWith } from "../support/needs.js";
import { PartnerServer } from "../support/partner-server.js";
import { RECEIVER, SENDER } from "../support/push-site.js";
import { openSession } from "../support/sftp.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../support/site.js";
import { listenForMail } from "../support/smtp.js";
import { addAccounts, api } from "../support/web.js";

const ZONE = "America/Chicago";
const FRIDAY_MORNING = "2026-03-06T09:00:00-06:00";
const FRIDAY_NIGHT = "2026-03-06T22:30:00-06:00";
const MONDAY = "2026-03-09T08:00:00-05:00";
const TUESDAY = "2026-03-10T08:00:00-05:00";

const OPERATORS = "ops@hub.example";
const DIRECTOR = "director@hub.example";
const SHOWN_ON_HOME = 8;
const NOTE = "The state confirmed that these were tests";
const STRAYS = ["test-1.txt", "test-2.txt", "test-3.txt", "test-4.txt"];
/** The fourth and fifth rejections of a burst, whose mail waits for a summary. */
const HELD = STRAYS.slice(2);

/** Each problem of the night, as its kind and its partner. */
const NIGHT = {
  rejection: ["rejected mdhs"],
  strays: STRAYS.map(() => "rejected mdhs"),
  nothingAccepted: ["nothing-accepted mdhs"],
  push: ["undelivered state"],
  late: ["late ssa"],
  uncollected: ["not-collected first-bank"],
};

const KNOWN_CASE = { caseNumber: "200000001", ssn: "900330001" };
const NEW_CASE = { caseNumber: "200000002", ssn: "900330002" };
const daily = (sequence, trailer) =>
  benefitFile([benefit({ document: "DAILY1", cents: 29_100 })], { header: { sequence }, trailer });
const expedited = (sequence) =>
  benefitFile([benefit({ caseNumber: NEW_CASE.caseNumber, document: "RUSH1", cents: 53_500 })], {
    header: { sequence },
  });

describeWith(["chromium"], "a bad night", () => {
  let site, browser, smtp, stateServer, operator, requestFile, feed, fridaysProblems;
  const unfixed = new Set();

  beforeAll(async () => {
    [browser, smtp, stateServer] = await Promise.all([
      launchChromium(),
      listenForMail({ disabledCommands: ["STARTTLS"] }),
      new PartnerServer().start(),
    ]);
    const partners = [
      { ...STATE, mailEvents: ["accepted", "nothing-accepted", "rejected"] },
      { ...AGENCY, expect: [{ from: "18:00", by: "22:00", zone: ZONE, days: ["fri"], tellPartner: true }] },
      { ...aesBank(), collectWithinHours: 8 },
      aesBank("other-bank"),
      { ...SENDER, id: "match" },
      { ...RECEIVER, push: stateServer.push },
      SUBMITTER,
    ];
    site = await TestSite.create(partners, {
      ...WITHOUT_PGP,
      at: FRIDAY_MORNING,
      timeZone: ZONE,
      web: { port: 0 },
      dailyReport: { to: [DIRECTOR] },
      // Longer than any run of this test, so that a day's problems of one kind are always one burst.
      mail: { operators: [OPERATORS], burstSeconds: 3600, smtp: { host: "127.0.0.1", port: smtp.port, tls: "none" } },
    });
    await addAccounts(site, ["operator"]);
    await site.send("mdhs", "inbound/accounts.txt", accountFile([account(KNOWN_CASE)], { header: { sequence: 1 } }));
    await site.send("ssa", "submissions/morning.csv", requestsCsv([{ request_id: "1" }]));
    requestFile = (await site.outputsOf("e4641-requests")).find(({ partner }) => partner === "first-bank");
    feed = await matchFile([person(1)]);
  });
  afterAll(async () => {
    await Promise.all([browser?.close(), closeSites()]);
    await Promise.all([smtp?.close(), stateServer?.stop()]);
  });

  async function startDay(instant) {
    await operator?.page.context().close();
    await site.at(instant).serve();
    operator = await logIn(browser, site, "operator");
  }

  async function asPartner(partner, work) {
    const session = await openSession(site, partner);
    return work(session).finally(session.end);
  }

  /** Uploads by SFTP, and waits for the verdict. */
  async function upload(partner, path, content, verdict) {
    await asPartner(partner, (session) => session.writeFile(path, content));
    const arrivals = async () => (await api(site, "operator", `files?direction=in&partner=${partner}`)).json.items;
    await expect.poll(arrivals).toContainEqual(expect.objectContaining({ name: basename(path), verdict }));
  }

  const openProblems = async () => (await api(site, "operator", "problems")).json.items;
  const problemOf = (name) => fridaysProblems.find(({ summary }) => summary.includes(name));
  const idsOf = (problems) => problems.map(({ id }) => id).sort();

  /** Waits until just the unfixed problems are open, and expects Home to show them. */
  async function expectUnfixedOnHome() {
    await expect
      .poll(async () => (await openProblems()).map(({ kind, partner }) => `${kind} ${partner}`).sort())
      .toEqual([...unfixed].flatMap((name) => NIGHT[name]).sort());
    const problems = await openProblems();
    await operator.page.goto(site.url);
    const shown = new Set(await operator.page.locator(".problems a").allInnerTexts());
    expect(shown.size).toBe(Math.min(problems.length, SHOWN_ON_HOME));
    expect(problems.filter(({ summary }) => shown.has(summary))).toHaveLength(shown.size);
    expect(await operator.page.getByText("All is well").count()).toBe(problems.length === 0 ? 1 : 0);
    return problems;
  }

  function expectToAppear(...names) {
    for (const name of names) unfixed.add(name);
    return expectUnfixedOnHome();
  }

  function expectFixed(name) {
    unfixed.delete(name);
    return expectUnfixedOnHome();
  }

  async function expectEveryViewToList(problems) {
    const [command, doctor, metrics] = await Promise.all([
      site.cli("problems", "--json"),
      site.cli("doctor"),
      api(site, "operator", "/metrics"),
    ]);
    expect(idsOf(JSON.parse(command.stdout))).toEqual(idsOf(problems));
    expect(doctor.stdout).toContain(problems.length === 0 ? "No problem is open" : `${problems.length} open problems`);
    expect(doctor.status, doctor.stdout).toBe(problems.length === 0 ? 0 : 1);
    const counted = [...metrics.text.matchAll(/^batchdock_problems_open\{kind="(.+)"\} (\d+)$/gm)];
    expect(counted).not.toEqual([]);
    expect(counted.flatMap(([, kind, count]) => Array(Number(count)).fill(kind)).sort()).toEqual(
      problems.map(({ kind }) => kind).sort(),
    );
  }

  /** Looks at the page on a desk and on a phone, and gives its text. */
  async function look(label) {
    const { page } = operator;
    const [text, desk] = [await operator.look(label), page.viewportSize()];
    await page.setViewportSize(PHONE);
    await expectToFit(page, `operator-${label}-phone`);
    await page.setViewportSize(desk);
    return text;
  }

  const mailsTo = (address) => smtp.mails.filter(({ to }) => to.includes(address));

  async function mailTo(address, subject) {
    await expect
      .poll(() => mailsTo(address).map((mail) => mail.subject))
      .toContainEqual(expect.stringMatching(subject));
    return mailsTo(address).find((mail) => subject.test(mail.subject));
  }

  /** The operators' mails of a problem's opening and end. A reminder depends on how a retry happens to fail. */
  const mailsAbout = ({ id }) =>
    mailsTo(OPERATORS)
      .filter(({ inReplyTo, subject }) => !inReplyTo || subject.includes("cleared: "))
      .filter(({ text }) => new RegExp(`^Problem ${id}\\b`, "m").test(text));

  /** Shows a report's HTML as a mail reader would, and gives its text. */
  async function read({ html }, label) {
    const page = await newPage(browser);
    await page.setContent(html);
    await expectToFit(page, label);
    await page.setViewportSize(PHONE);
    await expectToFit(page, `${label}-phone`);
    return page.locator("body").innerText();
  }

  it("shows each problem on Friday night as it happens, and alike in every view", async () => {
    stateServer.behave = () => "drop";
    await startDay(FRIDAY_NIGHT);
    await expectToAppear("late", "uncollected");
    await upload("mdhs", "inbound/expedited.txt", expedited(1), "nothing-accepted");
    await expectToAppear("nothingAccepted");
    await upload("mdhs", "inbound/daily.txt", daily(2, { added: 29_101 }), "rejected");
    await expectToAppear("rejection");
    await upload("match", "inbound/match.txt", feed, "accepted");
    await expectToAppear("push");
    for (const name of STRAYS) await upload("mdhs", `inbound/${name}`, `This is ${name}\n`, "rejected");
    fridaysProblems = await expectToAppear("strays");

    expect(await look("friday-home")).toMatch(/9 problems are open[^]*And 1 more/);
    const menuRows = await operator.page
      .locator(".top nav a")
      .evaluateAll((links) => links.map((link) => link.offsetTop));
    expect(new Set(menuRows).size).toBe(1);
    await expectEveryViewToList(fridaysProblems);

    await operator.follow("Today");
    expect(await look("friday-today")).toMatch(/ssa[^]*Late .* by .*22:00 CST/);
    await operator.follow("Files");
    expect(await look("friday-files")).toMatch(/expedited\.txt[^\n]*\s+.*Nothing accepted/);
  });

  it("mails the operators the cause and the next step, and each partner its own news", async () => {
    const isHeld = ({ summary }) => HELD.some((name) => summary.includes(name));
    for (const problem of fridaysProblems.filter((problem) => !isHeld(problem))) {
      await expect.poll(() => mailsAbout(problem)).toHaveLength(1);
      const [{ text }] = mailsAbout(problem);
      expect(text).toContain(`Partner: ${problem.partner}`);
      expect(text).toContain(`Next step: ${problem.nextStep}`);
      expect(text).toContain(site.url + problem.link);
    }
    expect(fridaysProblems.filter(isHeld).flatMap(mailsAbout)).toEqual([]);
    expect(mailsAbout(problemOf("daily.txt"))[0].text).toMatch(/BTB006.*\$291\.01.*\$291\.00/);
    expect((await mailTo("mdhs@partner.example", /Nothing accepted: expedited\.txt/)).text).toContain("BDT003");
    await mailTo("mdhs@partner.example", /File not processed: daily\.txt/);
    await mailTo("ssa@partner.example", /An expected file has not come/);
  });

  it("has the same problems after the weekend and a restart, and reports them first", async () => {
    await startDay(MONDAY);
    const report = await mailTo(DIRECTOR, /Daily report 2026-03-08: 9 open problems/);
    for (const text of [report.text, await read(report, "report-monday")]) {
      const [first] = text.split("Earlier days");
      for (const { summary } of fridaysProblems) expect(first).toContain(summary);
      expect(first).toMatch(/batchdock replay \w+\s+For all the findings/);
      expect(text).toMatch(
        /Saturday, March 7[^]*Friday, March 6\s+3 files.*5 files rejected, 1 file with nothing accepted/,
      );
    }
    const summary = await mailTo(OPERATORS, /summary of 2 problems: 2 opened/);
    for (const name of HELD) expect(summary.text).toContain(name);

    await upload(
      "mdhs",
      "inbound/new-case.txt",
      accountFile([account(NEW_CASE)], { header: { sequence: 2 } }),
      "accepted",
    );
    expect(idsOf(await expectUnfixedOnHome())).toEqual(idsOf(fridaysProblems));
    await operator.follow("All problems");
    await look("monday-problems");
  });

  it("clears a refused file when its own correction is accepted", async () => {
    await operator.follow(/daily\.txt/);
    expect(await look("monday-problem")).toMatch(/BTB006[^]*batchdock replay \w+\nFor all the findings/);
    await upload("mdhs", "inbound/daily-again.txt", daily(2), "accepted");
    await expectFixed("rejection");
    await upload("mdhs", "inbound/expedited-again.txt", expedited(3), "accepted");
    await expectFixed("nothingAccepted");
    expect(site.query("select balance from ebt_benefits order by balance")).toEqual([
      { balance: 29_100 },
      { balance: 53_500 },
    ]);
  });

  it("clears the late file when it comes", async () => {
    await upload("ssa", "submissions/evening.csv", requestsCsv([{ institution: "other-bank" }]), "accepted");
    await expectFixed("late");
  });

  it("clears the uncollected file on a download, and not on a listing", async () => {
    await asPartner("first-bank", (session) => session.readdir(requestFile.folder));
    await expectUnfixedOnHome();
    const bytes = await asPartner("first-bank", (session) =>
      session.readFile(`${requestFile.folder}/${requestFile.name}`),
    );
    expect(await decrypted(bytes)).toContain(REQUEST.ssn);
    await expectFixed("uncollected");
    await operator.page.goto(`${site.url}/files/${requestFile.id}`);
    expect(await look("monday-collected")).toMatch(/Collected[^]*127\.0\.0\.1/);
  });

  it("clears the stuck push when the server is back, with one copy delivered", async () => {
    const { link } = fridaysProblems.find(({ kind }) => kind === "undelivered");
    await operator.page.goto(site.url + link);
    expect(await look("monday-stuck")).toMatch(/Not delivered.*Could not connect to 127\.0\.0\.1/);
    stateServer.behave = () => undefined;
    await operator.follow("Jobs");
    await operator.push("Process waiting files and retry deliveries");
    await expectFixed("push");
    expect(stateServer.received()).toHaveLength(1);
  });

  it("signs off the stray files once on a double click, and then all is well", async () => {
    const { page, follow } = operator;
    await follow("All problems");
    for (const name of STRAYS) await page.getByRole("checkbox", { name }).check();
    await page.getByLabel("Note").fill(NOTE);
    await page.getByRole("button", { name: "Sign off" }).dblclick();
    await page.getByText("No problems match").waitFor();
    await page.waitForLoadState();
    expect(site.query("select actor from audit where action = 'resolve-problem'")).toEqual([
      { actor: "user:operator" },
    ]);
    await follow("Closed problems");
    expect((await look("monday-closed")).split(NOTE)).toHaveLength(STRAYS.length + 1);

    await expectEveryViewToList(await expectFixed("strays"));
    expect(await look("monday-home")).toContain("All is well");
  });

  it("has told the operators how each problem ended by Tuesday, when the report is quiet", async () => {
    await site.at(TUESDAY).serve();
    const report = await mailTo(DIRECTOR, /Daily report 2026-03-09: no open problems, 4 files/);
    for (const text of [report.text, await read(report, "report-tuesday")]) {
      expect(text).toMatch(/ebt-benefit: 2 files, 2 records:?\s+\$826\.00/);
    }
    expect(mailsTo(DIRECTOR)).toHaveLength(2);

    await mailTo(OPERATORS, /summary of 2 problems: 2 cleared/);
    for (const problem of fridaysProblems) {
      await expect.poll(() => mailsAbout(problem), { message: problem.summary }).toHaveLength(2);
      const isStray = STRAYS.some((name) => problem.summary.includes(name));
      expect(mailsAbout(problem)[1].text).toContain(isStray ? "Signed off by user:operator" : "Cleared: ");
    }
    const [opened, cleared] = mailsAbout(problemOf("daily.txt"));
    expect(cleared).toMatchObject({ inReplyTo: opened.messageId, text: expect.stringContaining("daily-again.txt") });
    const everyMail = smtp.mails.map(({ text, html = "" }) => text + html).join("\n");
    for (const secret of [KNOWN_CASE.ssn, NEW_CASE.ssn, REQUEST.ssn, NOTE]) expect(everyMail).not.toContain(secret);
  });
});
