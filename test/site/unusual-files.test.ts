import { DateTime } from "luxon";
import { afterEach, describe, expect, it } from "vitest";
import { hold as holdSetting } from "../../dist/config/hold.js";
import { exchangeMigrations } from "../../dist/exchanges/index.js";
import { openSiteStore } from "../../dist/site/open-store.js";
import { Site } from "../../dist/site/site.js";
import { account, accountFile, benefit, benefitFile, STATE } from "../support/ebt-files.js";
import { judge } from "../support/judged.js";
import { clockAt, closeSites, MONDAY, TestSite } from "../support/site.js";

afterEach(closeSites);

const START = DateTime.fromISO(MONDAY);
const file = (records, more) => ({ records, cents: records * 20_000, ...more });
const times = (count, one) => Array(count).fill(one);

/** Sends the files one `step` apart, unless one says when it comes. Returns the reasons of each. */
function reasonsOfEach(files, { hold, step = { days: 1 } } = {}) {
  const next = judge({ hold: hold && holdSetting.parse(hold) });
  let at = START.minus(step);
  return files.map(({ after = step, ...one }) => next({ at: (at = at.plus(after)), ...one }));
}

const reasonsOfLast = (files, options) => reasonsOfEach(files, options).at(-1);
const flagged = (files, options) => reasonsOfEach(files, options).flatMap((all, index) => (all.length ? index : []));
const USUAL = times(10, file(100));

describe("the hold setting", () => {
  it("is on, off, or a group of thresholds", () => {
    for (const on of ["true", "", {}]) expect(holdSetting.parse(on)).toEqual({ always: false, approvers: 1 });
    for (const off of ["off", "false", undefined]) expect(holdSetting.parse(off)).toBeUndefined();
  });

  it.each(["overUsual=1", "underUsual=0", "overTotal=-5", "repeatedPercent=101", "approvers=3"])(
    "refuses %s",
    (text) => {
      const [name, value] = text.split("=");
      expect(holdSetting.safeParse({ [name]: value }).error.issues).toMatchObject([{ path: [name] }]);
    },
  );
});

describe("the judge", () => {
  it("gives the numbers of a file that is too large, too small, too dear or mostly refused", () => {
    const basis = "(the median of 10 earlier files).";
    expect(reasonsOfLast([...USUAL, file(1000)])).toEqual([
      `Its count of 1,000 records is 10 times the usual 100 ${basis}`,
      `Its total of $200,000.00 is 10 times the usual $20,000.00 ${basis}`,
    ]);
    expect(reasonsOfLast([...USUAL, file(30)])).toEqual([
      `Its count of 30 records is 30% of the usual 100 ${basis}`,
      `Its total of $6,000.00 is 30% of the usual $20,000.00 ${basis}`,
    ]);
    expect(reasonsOfLast([...USUAL, file(5, { cents: 1_000_000, after: { hours: 3 } })])).toEqual([
      `Its average of $2,000.00 a record is 10 times the usual $200.00 ${basis}`,
    ]);
    expect(reasonsOfLast([...USUAL, file(100, { refused: 90, cents: 200_000 })])).toEqual([
      "90 of 100 records are refused (90%); the usual is 0%.",
    ]);
  });

  it.each([
    ["a day", { days: 1 }, 5],
    ["a week", { weeks: 1 }, 5],
    ["a month", { months: 1 }, 3],
    ["a minute", { minutes: 1 }, 5],
  ])("knows what is usual of files %s apart only after enough of them", (_, step, enough) => {
    expect(flagged([...times(enough - 1, file(100)), file(1000)], { step })).toEqual([]);
    expect(flagged([...times(enough, file(100)), file(1000)], { step })).toEqual([enough]);
    expect(flagged([...times(8, file(100)), file(20)], { step })).toEqual([8]);
  });

  it.each([
    [20, 20, 1],
    [3, 3, 1],
    [300, 1000, 1],
    [2, 2, 0],
    [3, 40, 0],
  ])("without history, gives %i repeats in %i records %i reasons", (repeated, records, count) => {
    expect(reasonsOfLast([file(records, { repeated })])).toHaveLength(count);
  });

  it("gets used to a roster that repeats each day, but never to money that does", () => {
    expect(flagged(times(8, { records: 50, repeated: 50 }))).toEqual([0, 1, 2, 3, 4]);
    expect(flagged(times(8, file(50, { repeated: 50, repeatedCents: 1_000_000 })))).toHaveLength(8);
  });

  it("is not misled by a wrong file that applied, and accepts a change that lasts", () => {
    expect(flagged([...USUAL, file(1000), file(100), file(1000), file(10), file(100)])).toEqual([10, 12, 13]);
    expect(flagged([...USUAL, ...times(30, file(500)), file(5000)])).toEqual([10, 11, 12, 40]);
    expect(flagged([...USUAL, ...USUAL, ...times(30, file(25))])).toEqual([20, 21, 22]);
    expect(flagged([...times(4, file(900)), ...times(6, file(500))], { step: { months: 1 } })).toEqual([4, 5]);
  });

  it("tells a supplement from a cut-off file, and a light Sunday from a tenfold one", () => {
    expect(flagged([...USUAL, file(4, { after: { hours: 5 } }), file(4, { after: { hours: 19 } })])).toEqual([11]);
    const week = [...times(5, file(400)), file(40), file(40)];
    // Only the first weekend shows that weekends are light.
    expect(flagged([...times(5, week).flat(), ...week.slice(0, 6), file(400)])).toEqual([5, 6, 41]);
  });

  it.each([5, 6, 7])("reports a cut-off file at the usual hour after %i days in a row", (days) => {
    expect(flagged([...times(days, file(20)), file(2)])).toEqual([days]);
  });

  it("takes only a sender's small files as a sign of supplements, if all come on one day", () => {
    const step = { minutes: 1 };
    expect(flagged([...times(6, file(5)), file(2)], { step, hold: { underUsual: "0.5" } })).toEqual([6]);
    expect(flagged([...USUAL, file(60)], { step, hold: { underUsual: "0.8" } })).toEqual([10]);
    expect(flagged(times(5, [file(100), file(100), file(4)]).flat(), { step })).toEqual([5]);
  });

  it("compares only records with files that have no dollars", () => {
    const old = times(10, { records: 100 });
    expect(reasonsOfLast([...old, file(100)])).toEqual([]);
    expect(reasonsOfLast([...old, file(1000)])).toEqual([expect.stringContaining("1,000 records")]);
  });

  it.each([
    [{ overTotal: "5000" }, [], file(25), file(25, { cents: 500_001 })],
    [{ overUsual: "1.5" }, USUAL, file(150), file(151)],
    [{ overUsual: "20" }, USUAL, file(100, { cents: 40_000_000 }), file(2001)],
    [{ overUsual: "2" }, times(10, file(2)), file(4), file(5)],
    [{ underUsual: "0.2" }, USUAL, file(20), file(19)],
    [{ underUsual: "5" }, USUAL, file(20), file(19, { after: { hours: 1 } })],
    [{ repeatedPercent: "10" }, [], file(11, { repeated: 1 }), file(10, { repeated: 1 })],
    [{ refusedPercent: "25" }, [], file(5, { refused: 1 }), file(4, { refused: 1 })],
  ])("takes %j exactly", (hold, history, within, beyond) => {
    expect(reasonsOfLast([...history, within], { hold })).toEqual([]);
    expect(reasonsOfLast([...history, beyond], { hold })).not.toEqual([]);
  });

  it("leaves out the rules that are off", () => {
    const hold = { overUsual: "off", underUsual: "off", repeatedPercent: "off", refusedPercent: "off" };
    const wrong = [file(1000, { cents: 1e9 }), file(10), file(100, { repeated: 100 }), file(100, { refused: 60 })];
    expect(flagged([...USUAL, ...wrong])).toEqual([10, 11, 12, 13]);
    expect(flagged([...USUAL, ...wrong], { hold })).toEqual([]);
  });

  it("holds a file with nothing accepted only if a setting asks for that", () => {
    const files = [...USUAL, file(1000, { refused: 1000, cents: 0 })];
    expect(reasonsOfLast(files, { hold: {} })).toEqual([]);
    expect(reasonsOfLast(files, { hold: { refusedPercent: "50" } })).toHaveLength(1);
    expect(reasonsOfLast(files, { hold: { always: "true" } })).toEqual(["Every file from mdhs is held."]);
  });
});

describe("a hub without hold", () => {
  it("applies an unusual file and says so, comparing it with the files of its batch id that still stand", async () => {
    const site = await TestSite.create([STATE]);
    const caseNumber = (index) => String(200_000_000 + index);
    const cases = Array.from({ length: 200 }, (_, index) => account({ caseNumber: caseNumber(index) }));
    await site.send("mdhs", "inbound/a", accountFile(cases));
    let [documents, sequence] = [0, 0];
    const send = (count, { batchId = "MSDLYF", cents = 29_000 + sequence, trailer } = {}) => {
      const record = (_, index) => benefit({ caseNumber: caseNumber(index), cents, document: String(++documents) });
      const header = { batchId, sequence: ++sequence };
      return site.send("mdhs", "inbound/b", benefitFile(Array.from({ length: count }, record), { header, trailer }));
    };
    const unusual = () => site.query("select * from problems where kind = 'unusual' order by id");

    await send(20, { cents: 29_100 });
    const doubled = await send(20, { cents: 29_100 });
    expect(doubled).toMatchObject({ status: "processed", accepted: 20, outputs: [{ format: "ebt-benefit-return" }] });
    expect(unusual()).toMatchObject([{ severity: "warning", file_id: doubled.id, closed_at: null }]);
    expect(unusual()[0].cause).toMatch(/20 of 20 .*\$5,820\.00/);
    expect(unusual()[0].next_step).toContain(`batchdock reverse ${doubled.id} --dry-run`);

    site.execute(`update files set reversed_at = finished_at where id = '${doubled.id}'`);
    await send(20, { trailer: { total: 1 } });
    for (let more = 0; more < 4; more++) await send(20);
    await send(200, { batchId: "MSMONF" });

    // An upgrade finds files without a series.
    await site.close();
    site.execute("update files set series = ''");
    const db = await openSiteStore(await Site.load(site.root), clockAt(MONDAY));
    await (await exchangeMigrations())["ebt-010"].up(db);
    await db.destroy();
    const large = await send(200);
    expect(unusual()).toMatchObject([{}, { file_id: large.id }]);
    expect(unusual()[1].cause).toContain("200 records is 10 times the usual 20 (the median of 5 earlier files)");
  });
});
