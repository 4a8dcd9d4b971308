import { DateTime } from "luxon";
import { afterEach, expect, it, onTestFinished } from "vitest";
import { raiseProblem } from "../../../dist/contract/lasting-problems.js";
import { mailHeldProblems } from "../../../dist/contract/problem-mail.js";
import { clearProblem, openProblem, signOffProblem } from "../../../dist/contract/problems.js";
import { benefitFile, STATE } from "../../support/ebt-files.js";
import { closeSites, MONDAY, TestSite, WITHOUT_PGP } from "../../support/site.js";
import { listenForMail } from "../../support/smtp.js";

afterEach(closeSites);

const after = (seconds) => DateTime.fromISO(MONDAY).plus({ seconds });
const range = (count) => Array.from({ length: count }, (_, index) => index + 1);
const rejection = (number) => ({
  key: `test/${number}`,
  kind: "rejected",
  severity: "warning",
  partner: "mdhs",
  subject: "a file from mdhs was rejected",
  summary: `file-${number}.txt from mdhs was rejected`,
  cause: "The trailer is missing.",
  nextStep: "Ask mdhs for a corrected file.",
});

/** `at` runs one transaction. `tick` is what a daemon does each minute, and returns the mail since the last call. */
async function hubWithServer(mail = {}) {
  const server = await listenForMail();
  onTestFinished(server.close);
  const site = await TestSite.create([STATE], {
    ...WITHOUT_PGP,
    timeZone: "America/Chicago",
    web: { port: 0, url: "https://hub.example" },
    mail: { operators: ["ops@hub.example"], smtp: { host: "127.0.0.1", port: server.port, tls: "none" }, ...mail },
  });
  await site.run("sweep");
  const { hub } = site;
  const { config } = hub.site;
  const at = (seconds, work, ...rest) =>
    hub.db.transaction().execute((db) => work({ db, config, now: after(seconds) }, ...rest));
  const tick = async (seconds) => {
    // As two nodes would.
    await Promise.all(range(2).map(() => mailHeldProblems(hub.db, config, after(seconds))));
    await hub.outbox.drain();
    return server.mails.splice(0);
  };
  return { site, server, at, tick };
}

const subjectsOf = (mails) => mails.map(({ subject }) => subject.replace("batchdock: ", ""));
const filesIn = (mails) => mails.flatMap(({ text }) => [...text.matchAll(/file-(\d+)/g)].map(([, n]) => Number(n)));

it("mails a lone problem at once with all that is needed to act, and its reminder and end as replies", async () => {
  const { at, tick } = await hubWithServer();
  await at(0, openProblem, rejection(1));
  const [opened] = await tick(0);
  expect(opened).toMatchObject({ to: ["ops@hub.example"], subject: "batchdock: a file from mdhs was rejected" });
  expect(opened.text.split(/\n+/)).toEqual([
    "file-1.txt from mdhs was rejected",
    "The trailer is missing.",
    "Next step: Ask mdhs for a corrected file.",
    "Problem 1, opened 2026-03-02 10:00 CST",
    "Partner: mdhs",
    "https://hub.example/partners/mdhs",
  ]);

  await at(0, raiseProblem, rejection(1), true);
  const [reminder] = await tick(0);
  expect(reminder).toMatchObject({ subject: opened.subject, text: opened.text, inReplyTo: opened.messageId });
  expect(reminder.messageId).not.toBe(opened.messageId);

  await at(1, clearProblem, "test/1", "A corrected file came.");
  await at(2, openProblem, rejection(2));
  await at(3, signOffProblem, 2, "ann", "Lena Webb's case was keyed by hand.");
  const [cleared, second, signedOff] = await tick(3);
  expect(cleared).toMatchObject({
    subject: "batchdock: cleared: a file from mdhs was rejected",
    text: expect.stringContaining("Cleared: A corrected file came."),
    inReplyTo: opened.messageId,
    references: opened.messageId,
  });
  expect(signedOff.text).toContain("Signed off by ann. For the note, run: batchdock problems 2");
  expect(signedOff.text).not.toContain("Webb");
  expect(signedOff.inReplyTo).toBe(second.messageId);
  expect(second.messageId).not.toBe(opened.messageId);
});

it("tells of 200 problems and their ends once each in a few mails, and hides no error behind them", async () => {
  const { at, tick } = await hubWithServer();
  for (const number of range(200)) await at(number, openProblem, rejection(number));
  await at(200, openProblem, { ...rejection(0), kind: "failed", severity: "error", subject: "urgent", summary: "a" });
  const first = await tick(200);
  expect(subjectsOf(first)).toEqual([...Array(3).fill("a file from mdhs was rejected"), "urgent"]);
  const summary = await tick(304);
  expect(subjectsOf(summary)).toEqual(["summary of 197 problems: 197 opened"]);
  expect(filesIn([...first, ...summary])).toEqual(range(200));

  for (const number of range(200)) await at(400, clearProblem, `test/${number}`, "Replayed.");
  const ends = await tick(700);
  expect([ends.length, filesIn(ends)]).toEqual([4, range(200)]);

  await at(800, openProblem, rejection(201));
  expect(filesIn(await tick(800))).toEqual([201]);
});

it("sums up a burst of reminders, and tells of one that ends meanwhile only as cleared", async () => {
  const { at, tick } = await hubWithServer();
  for (const number of range(8)) await at(0, openProblem, rejection(number));
  await tick(300);
  for (const number of [...range(8), 7]) await at(1000, raiseProblem, rejection(number), true);
  await at(1001, clearProblem, "test/8", "It works.");
  expect(filesIn(await tick(1001))).toEqual(range(3));
  const summary = await tick(1300);
  expect(subjectsOf(summary)).toEqual(["summary of 5 problems: 4 still open, 1 cleared"]);
  expect(filesIn(summary)).toEqual([4, 5, 6, 7, 8]);
});

it("sums up a burst of gaps in a sequence, and names each file once", async () => {
  const { site, server } = await hubWithServer();
  for (const number of range(7))
    site.put("mdhs", `inbound/${number}.txt`, benefitFile([], { header: { sequence: 2 * number } }));
  await site.run("sweep");
  const mails = server.mails.filter(({ to }) => to.includes("ops@hub.example"));
  expect(subjectsOf(mails)).toEqual([
    ...Array(3).fill("a gap in the sequence of files from mdhs"),
    "summary of 3 notices",
  ]);
  const skipping = site.arrivals().slice(1);
  expect(mails.flatMap(({ text }) => text.match(/(?<=batchdock files )\w+/g))).toEqual(skipping.map(({ id }) => id));
});

it("mails a flapping problem hourly, and soon once it stays open", async () => {
  const { at, tick } = await hubWithServer();
  const mails = [];
  // Slower than the window, so that it is no burst.
  for (let seconds = 0; seconds < 7200; seconds += 360) {
    await at(seconds, openProblem, rejection(1));
    await at(seconds + 30, clearProblem, "test/1", "It works.");
    mails.push(...(await tick(seconds + 350)));
  }
  expect(mails).toHaveLength(5);
  await at(7200, openProblem, rejection(1));
  mails.push(...(await tick(7500)));
  expect(mails.at(-1).text).toMatch(/Open, rejected: 1 .*Problem 21, opened/s);
  expect(new Set(mails.flatMap(({ text }) => text.match(/Problem \d+/g))).size).toBe(21);
});

it("holds nothing with burstSeconds 0, and sends no mail about a problem with mail", async () => {
  const { at, tick } = await hubWithServer({ burstSeconds: 0 });
  for (const number of range(5)) await at(0, openProblem, rejection(number));
  await at(0, openProblem, { ...rejection(6), kind: "mail" });
  await at(0, clearProblem, "test/6", "It was sent.");
  expect(filesIn(await tick(0))).toEqual(range(5));
});

it("sends what is held when a command ends without a daemon, and after a failure and a restart", async () => {
  const { site, server, at, tick } = await hubWithServer();
  for (const number of range(6)) await at(0, openProblem, rejection(number));
  await site.run("sweep");
  expect([server.mails.length, filesIn(server.mails.splice(0))]).toEqual([4, range(6)]);

  for (const number of [7, 8]) await at(1, openProblem, rejection(number));
  expect(await tick(1)).toEqual([]);
  const repair = site.breakInserts("outbox");
  await expect(mailHeldProblems(site.hub.db, site.hub.site.config, after(301))).rejects.toThrow("injected");
  repair();
  await site.at(after(301).toISO()).serve();
  await expect.poll(() => filesIn(server.mails)).toEqual([7, 8]);
});
