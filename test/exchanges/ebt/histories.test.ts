import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { History, HOLDS } from "../../support/ebt-history.js";
import { PunctualPlayer, WatchingPlayer } from "../../support/ebt-player.js";
import { LONG_FORM } from "../../support/long-form.js";
import { inFull, SHORT_FORM } from "../../support/short-form.js";
import { closeSites } from "../../support/site.js";
import { AT_THE_END, EVERY_FILE } from "./file-invariants.js";
import { CREDITS, DEBITS, LIVENESS, SAFETY } from "./ledger-invariants.js";

const BRIEF = { dormancyDays: 3, expungementDays: 5, holdDays: 2 };
const DEFAULTS = { dormancyDays: 90, expungementDays: 365, holdDays: 15 };

const PLANS = [{ seed: 1, days: SHORT_FORM ? 5 : 16, caseCount: 24, periods: BRIEF }];
if (LONG_FORM) {
  for (let seed = 2; seed <= 9; seed++) PLANS.push({ seed, days: 30, caseCount: 24, periods: BRIEF });
  PLANS.push({ seed: 10, days: 500, caseCount: 8, periods: DEFAULTS });
}
const TIMEOUT = LONG_FORM ? 3_600_000 : 600_000;

const AFTER_EVERY_STEP = { ...SAFETY, ...LIVENESS };
const inWords = (name) => name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);

function lineOf({ step, at, job, file, row, reason, isRepeat, entries, after }) {
  const shown = { ...row, caseNumber: undefined, time: row.time?.toFormat("MM-dd HH:mm") };
  const fields = Object.entries(shown).flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`));
  const changes = entries.map(({ code, document_id, change }) => `${code} ${document_id} ${change}`);
  const verdict = reason ?? (isRepeat ? "repeat" : "ok");
  return `${step} ${at.toFormat("MM-dd HH:mm")} ${job ?? file ?? "aged"} ${fields.join(" ")}: ${verdict} [${changes.join(", ")}] available ${after.available} held ${after.held}`;
}

/** The end of the history of the case that a message is about. */
function storyOf(account) {
  const telling = account?.events.filter(
    ({ findings, entries, before, after }) => findings || entries.length > 0 || before.held !== after.held,
  );
  return account ? [`\nCase ${account.caseNumber}:`, ...telling.slice(-30).map(lineOf)].join("\n") : "";
}

describe.each(PLANS)("history $seed, of $days days", (plan) => {
  let player;
  /** By invariant: how it first failed. */
  const failures = {};
  const applied = new Set();
  const events = [];
  const accountIn = (text) => player.cases.get(/[78]000\d{5}/.exec(text)?.[0]);

  function check(invariants, subject) {
    for (const [name, invariant] of Object.entries(invariants)) {
      try {
        if (invariant(subject, plan.periods) !== false) applied.add(name);
      } catch (error) {
        const story = storyOf(subject.account ?? accountIn(error.message));
        failures[name] ??= `Seed ${plan.seed}, step ${player.steps.length}: ${error.message}${story}`;
      }
    }
  }

  beforeAll(async () => {
    player = await WatchingPlayer.create(plan.periods === DEFAULTS ? {} : plan.periods);
    for (const step of new History(plan, player.cases).steps()) {
      const outcome = await player.play(step);
      for (const event of outcome.events) check(AFTER_EVERY_STEP, event);
      if (step.job) check(EVERY_FILE, { files: outcome.files, cases: player.cases });
      events.push(...outcome.events);
    }
    check({ ...EVERY_FILE, ...AT_THE_END }, player);
  }, TIMEOUT);
  afterAll(closeSites);

  for (const name of Object.keys({ ...AFTER_EVERY_STEP, ...EVERY_FILE, ...AT_THE_END })) {
    it(inWords(name), () => {
      if (failures[name]) expect.fail(failures[name]);
      if (!SHORT_FORM) expect([...applied], "the history never put it to the test").toContain(name);
    });
  }

  inFull.it("posts and declines every code, and meets all that can happen to a case", () => {
    const seen = new Set();
    for (const { file, row, today, posted, reason, isRepeat, entries, before, after } of events) {
      const what =
        {
          transactions: row.code,
          benefits: `state's ${row.code}`,
          claims: `claim ${row.status}`,
          accounts: `account ${row.action}`,
        }[file] ?? file;
      if (posted || reason) seen.add(`${what} ${posted ? "posted" : "declined"}`);
      if (isRepeat) seen.add("repeat");
      if (posted && row.time)
        seen.add(`timed ${["late", "today", "ahead"][Math.sign(row.time.toFormat("yyyyMMdd") - today) + 1]}`);
      if (posted && row.available)
        seen.add(`benefit of ${["the past", "today", "the future"][Math.sign(row.available - today) + 1]}`);
      if (after.cards.length > before.cards.length && row.action === "02") seen.add(`replacement ${row.card}`);
      if (after.isDormant) seen.add("dormancy");
      for (const entry of entries.filter(({ code, transaction_id }) => code === "0617" && !transaction_id))
        seen.add(entry.logged_at.startsWith(today) ? "expungement" : "late expungement");
      if (file === "transactions" && reason === "HOLD_ENDED") seen.add("voucher too late");
    }
    const both = [
      ...CREDITS,
      ...DEBITS,
      ...HOLDS,
      "1008",
      "state's 1000",
      "state's 1002",
      "state's 0623",
      "claim A",
      "claim D",
      "claim H",
      "account 01",
      "account 02",
      "account 03",
      "account 04",
    ];
    const wanted = [
      ...both.flatMap((what) => [`${what} posted`, `${what} declined`]),
      // No code places a return's hold, so there is none for 1004 to end.
      ...["1004 declined", "claim N posted", "cards posted", "terminal posted", "repeat", "timed late", "timed ahead"],
      ...[
        "benefit of the past",
        "benefit of the future",
        "replacement 1",
        "replacement 2",
        "dormancy",
        "expungement",
        "late expungement",
        "voucher too late",
      ],
    ];
    expect(wanted.filter((what) => !seen.has(what))).toEqual([]);
  });

  it("makes the same files late as a twin that runs each job on time", { timeout: TIMEOUT }, async () => {
    const twin = await PunctualPlayer.create(plan.periods === DEFAULTS ? {} : plan.periods);
    const findings = await twin.replay(player.steps);
    const codesOf = (list) => list.map(({ code }) => code).join();
    for (const [index, event] of events.filter((candidate) => candidate.findings).entries()) {
      const [late, onTime] = [event.findings, findings[index]].map(codesOf);
      const until = { ...event.account, events: event.account.events.filter(({ step }) => step <= event.step) };
      if (late !== onTime)
        expect.fail(`Seed ${plan.seed}, step ${event.step}: "${late}" late, and "${onTime}" on time${storyOf(until)}`);
    }

    const [late, onTime] = [player.comparableFiles(), twin.comparableFiles()];
    expect(Object.keys(late).sort()).toEqual(Object.keys(onTime).sort());
    for (const name of Object.keys(onTime)) {
      if (late[name] === onTime[name]) continue;
      const [lateLines, lines] = [late[name], onTime[name]].map((text) => text.split("\n"));
      const account = accountIn(
        [
          ...lateLines.filter((line) => !lines.includes(line)),
          ...lines.filter((line) => !lateLines.includes(line)),
        ].join(),
      );
      expect(lateLines, `Seed ${plan.seed}, ${name}${storyOf(account)}\n`).toEqual(lines);
    }
  });
});
