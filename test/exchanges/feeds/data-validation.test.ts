import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { checkFile, feedLayout } from "../../support/layouts.js";
import { describeWith, reference } from "../../support/needs.js";

const SOUND = {
  "benefits-1": "1,03/04/2006,900110001,Regular UI-0,UI-1,Intrastate-1,03/06/2006,Eligible,0,250.00,",
  "benefits-3":
    "1,900110001,01/09/2006,Regular UI,New,UI,Intrastate,01/10/2006,Sufficient New BY,Maximum-350,9100,26,Y,",
  "benefits-10": "1,900110001,17,LoWeR-100,No Decision,03/22/2006,",
  "tax-1": "1,000012345,A-01,C-A,01/05/2004,,,01/09/2004,8,0.00,1500.25,,,,,,,",
  "tax-2": "1,000012345,200601,R-B,04/28/2006,,01/05/2004,01/05/2004,,,,",
  "tax-3": "1,000012345,C-A,N-NEW,0,02/01/2006,01/05/2006,03/31/2006,02/01/2006,,,,,,",
  "tax-4": "1,000012345,C-A,02/01/2006,02/01/2006,200504,01/31/2006,E-R,120.50,,,,,,",
  "tax-5": "1,000012345,77,L-Y,,02/01/2006,1000.00,1200.00,200.00,0,0,,,,,0,,,,,0,",
};

function changed(name, changes) {
  const record = feedLayout(`dv-${name}`).mainRecord;
  return Object.values({ ...record.read(SOUND[name]), ...changes }).join(",");
}

async function findingsOf(name, ...records) {
  const { findings } = await checkFile(feedLayout(`dv-${name}`), records.join("\n"));
  return findings.map(({ severity, code, field }) => `${severity} ${code} ${field}`);
}

it.each(Object.keys(SOUND))("accepts a sound record of %s, and refuses its OBS a second time", async (name) => {
  expect(await findingsOf(name, SOUND[name])).toEqual([]);
  expect(await findingsOf(name, SOUND[name], SOUND[name])).toContain("error DUPLICATE_OBS obs");
});

it.each(["benefits-1", "benefits-3", "benefits-10"])("only warns of a likely duplicate in %s", async (name) => {
  expect(await findingsOf(name, SOUND[name], changed(name, { obs: 2 }))).toEqual(["warning POSSIBLE_DUPLICATE ssn"]);
});

const NO_BENEFITS = { weeklyBenefit: "", maximumBenefit: "0", potentialWeeks: "", isMaximumDuration: "" };

it.each([
  ["benefits-1", { ssn: "90011001" }, "error INVALID_FIELD ssn"],
  ["benefits-1", { programType: "UIX" }, "error INVALID_FIELD programType"],
  ["benefits-1", { earnings: "" }, "error INVALID_FIELD earnings"],
  ["benefits-1", { earnings: "", programType: "UCFE", filing: "Interstate Agent", monetaryEligibility: "?" }],
  ["benefits-3", { programType: "" }, "error INVALID_FIELD programType"],
  ["benefits-3", { filing: "" }, "error INVALID_FIELD filing"],
  ["benefits-3", { monetaryDate: "" }, "error MONETARY_DATE monetaryDate"],
  ["benefits-3", { monetaryDate: "02/30/2006" }, "error INVALID_FIELD monetaryDate"],
  ["benefits-3", { monetaryDate: "02/30/2006", programType: "UCX" }],
  ["benefits-3", { potentialWeeks: "" }, "error MISSING_FIELD potentialWeeks"],
  ["benefits-3", { ...NO_BENEFITS, wageStatus: "", monetaryDate: "" }],
  [
    "benefits-3",
    { ...NO_BENEFITS, wageStatus: "Insufficient", weeklyBenefit: "Maximum" },
    "error MUST_BE_BLANK weeklyBenefit",
  ],
  [
    "benefits-3",
    { ...NO_BENEFITS, wageStatus: "Sufficient No BY", maximumBenefit: "1" },
    "error MUST_BE_BLANK maximumBenefit",
  ],
  ["benefits-3", { claimType: "CWC New", wageStatus: "Insufficient" }, "error MONETARY_DATE monetaryDate"],
  ["benefits-3", { claimType: "CWC New", wageStatus: "" }, "error MISSING_FIELD wageStatus"],
  ["benefits-10", { appealLevel: "Higher-200" }, "error INVALID_FIELD appealLevel"],
  ["benefits-10", { docketNumber: "06-A17" }, "warning NOT_A_NUMBER docketNumber"],
  ["tax-1", { liableQuarters: "9" }, "error INVALID_FIELD liableQuarters"],
  ["tax-2", { reportQuarter: "200605" }, "error INVALID_FIELD reportQuarter"],
  ["tax-3", { timeLapse: "12" }, "warning SYSTEM_GENERATED timeLapse"],
  ["tax-4", { transactionType: "B-1" }, "error MUST_BE_BLANK transactionDate"],
  ["tax-4", { transactionType: "B-1", transactionDate: "", receivableAge: "n/a" }],
  ["tax-5", { totalWagesPostAudit: "" }, "error INVALID_FIELD totalWagesPostAudit"],
  ["tax-5", { totalWagesOverReported: "1.005" }, "error INVALID_FIELD totalWagesOverReported"],
])("judges %s with %j", async (name, changes, finding = undefined) => {
  expect(await findingsOf(name, changed(name, changes))).toEqual(finding ? [finding] : []);
});

describeWith(["BATCHDOCK_REFERENCE"], "the printed layouts", () => {
  it.each([1, 2, 3, 4, 5])("tax population %i has the printed order, types, widths and constraints", (population) => {
    const text = readFileSync(reference("specs", "dv-tax.txt"), "utf8").split("TAX RECORD LAYOUT FOR")[population];
    const printed = text.split(/\r?\n/).filter((line) => /^\d+\t/.test(line));
    const { fields } = feedLayout(`dv-tax-${population}`).mainRecord;
    expect(fields).toHaveLength(printed.length);
    for (const [index, line] of printed.entries()) {
      const [, name, , , format, type, constraint] = line.split("\t");
      const field = fields[index];
      expect(field.required, name).toBe(constraint === "NOT NULL");
      if (format.includes("YYYYQQ")) expect(field.matcher.test("200604"), name).toBe(true);
      else if (type.startsWith("CHAR")) expect(`CHAR (${field.max})`, name).toBe(type);
      else expect(field.type, name).toBe(format.includes("Optional") ? "text" : type.split(" ")[0].toLowerCase());
    }
  });
});
