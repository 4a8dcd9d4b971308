import { afterEach, describe, expect, it } from "vitest";
import { account, accountFile, benefit, benefitFile, STATE } from "../support/ebt-files.js";
import { judgedYear } from "../support/judged.js";
import { LONG_FORM } from "../support/long-form.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../support/site.js";
import { stateYear, ZONE } from "../support/state-year.js";

afterEach(closeSites);

const batchIdOf = ({ run }) => (run === "monthly" ? "MSMONF" : "MSDLYF");
const label = ({ at, run, planted }) => `${at.toFormat("MM-dd HH:mm")} ${run} ${planted ?? "ordinary"}`;
const alarms = (files) => files.filter(({ reasons }) => reasons.length > 0).map(label);
const plantedIn = (files) => files.filter(({ planted }) => planted).map(label);

describe("a state's year", () => {
  it.each([2, 3, 4])("raises no alarm but for the 16 planted faults, with seed %i", (seed) => {
    const year = judgedYear(stateYear(seed, { daily: 300, caseload: 6000, faults: true }), batchIdOf);
    expect(plantedIn(year)).toHaveLength(16);
    expect(alarms(year)).toEqual(plantedIn(year));
  });

  it("raises one alarm, for the first monthly file, if the state sends all its files under one batch id", () => {
    const year = judgedYear(stateYear(2, { daily: 300, caseload: 6000 }), () => "MSDLYF");
    expect(alarms(year)).toEqual([label(year.find(({ run }) => run === "monthly"))]);
  });

  it("opens a problem on the hub for each planted fault, and for no other file", { timeout: 600_000 }, async () => {
    const isPlayed = ({ at }) => LONG_FORM || (at.toISODate() >= "2026-04-01" && at.toISODate() <= "2026-10-02");
    const year = stateYear(1, { daily: 40, caseload: 400, faults: true }).filter(isPlayed);
    expect(new Set(year.flatMap(({ planted }) => planted ?? [])).size, "kinds of fault").toBe(4);
    const site = await TestSite.create([{ ...STATE, email: [] }], {
      ...WITHOUT_PGP,
      at: year[0].at.minus({ days: 1 }).toISO(),
      timeZone: ZONE,
    });
    const caseNumber = (index) => String(200_000_000 + index);
    const cases = Array.from({ length: 7500 }, (_, index) => account({ caseNumber: caseNumber(index), card: "0" }));
    await site.send("mdhs", "inbound/accounts", accountFile(cases));

    let [lastCase, lastDocument] = [0, 0];
    const sequences = { MSDLYF: 0, MSMONF: 0 };
    const sent = new Map();
    const benefitsOf = ({ amounts, refused, repeated, month, at }) => {
      const dates = { month: month.toFormat("yyyyMM"), available: at.plus({ days: 1 }).toFormat("yyyyMMdd") };
      const earlier = [...sent.values()].slice(-5).flat();
      return amounts.map((cents, index) => {
        const replaced = index < repeated && earlier.find((paid) => paid.month === dates.month && paid.cents === cents);
        if (replaced) return replaced;
        const exists = index < amounts.length - refused;
        return { caseNumber: caseNumber(exists ? ++lastCase % cases.length : 999_999), cents, ...dates };
      });
    };
    for (const file of year) {
      const benefits = sent.get(file.original) ?? benefitsOf(file);
      sent.set(file, benefits);
      const records = benefits.map((fields) => benefit({ ...fields, document: String(++lastDocument) }));
      const batchId = batchIdOf(file);
      const header = { batchId, sequence: ++sequences[batchId], date: file.at.toFormat("yyyyMMdd") };
      site.at(file.at.toISO()).put("mdhs", `inbound/${label(file).replace(":", "")}`, benefitFile(records, { header }));
      await site.run("sweep");
    }

    const problems = site.query(
      "select kind, name from problems left join files on files.id = file_id order by position",
    );
    expect(site.query("select id from files where format = 'ebt-benefit' and accepted > 0")).toHaveLength(year.length);
    expect(problems).toEqual(plantedIn(year).map((name) => ({ kind: "unusual", name: name.replace(":", "") })));
  });
});
