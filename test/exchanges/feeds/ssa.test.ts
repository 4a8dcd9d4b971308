import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { checkFile, feedLayout } from "../../support/layouts.js";
import { describeWith, reference } from "../../support/needs.js";

const LENGTHS = {
  "ssa-mef": 275,
  "ssa-cer": 1200,
  "ssa-dbad": 3500,
  "ssa-831": 420,
  "ssa-832": 440,
  "ssa-mbr": 15_307,
  "ssa-ssi": 26_244,
};

/** A record of blanks, with each text at its position from 1. */
function recordOf(name, texts) {
  const bytes = Buffer.alloc(LENGTHS[name], " ");
  for (const [position, text] of Object.entries(texts)) bytes.write(text, Number(position) - 1);
  return bytes.toString();
}

const read = (name, texts) => feedLayout(name).mainRecord.read(recordOf(name, texts));

async function findingsOf(name, ...records) {
  const { findings } = await checkFile(feedLayout(name), records.map((texts) => `${recordOf(name, texts)}\n`).join(""));
  return findings.map(({ severity, field, code }) => `${severity} ${field ?? code}`);
}

it.each(Object.entries(LENGTHS))("writes %s in %i bytes", (name, length) =>
  expect(feedLayout(name).mainRecord.write({})).toHaveLength(length),
);

it("reads implied cents, dimes and whole dollars", () => {
  expect(read("ssa-mef", { 24: "000004512345" }).totalCompensation).toBe("45123.45");
  expect(read("ssa-mbr", { 137: "12345", 11800: "1355" })).toMatchObject({
    monthlyBenefit: "1234.5",
    medicalPremium300: "135.5",
  });
  expect(read("ssa-cer", { 438: "012550", 755: "000750" })).toMatchObject({
    earned6Amount: "125.50",
    federalPayment: "750",
  });
});

it("refuses an amount that is not a number, and shows neither it nor an SSN", async () => {
  const { findings, counts } = await checkFile(
    feedLayout("ssa-mef"),
    recordOf("ssa-mef", { 2: "90011000X", 24: "4512.45" }),
  );
  expect(findings.map(({ field }) => field)).toEqual(["ssn", "totalCompensation"]);
  expect(counts.rejected).toBe(1);
  expect(JSON.stringify(findings)).not.toMatch(/90011|4512/);
});

it("takes a birth before 1900 with a warning", async () =>
  expect(await findingsOf("ssa-mbr", { 1: "900110001", 65: "07041899" })).toEqual(["warning birthDate"]));

describe("the misprints", () => {
  it("gives the CER a filler at 1116 and the state's payment at 1117", () =>
    expect(read("ssa-cer", { 1116: "9000042" }).statePaidOnFirst).toBe("42"));

  it("gives the DBAD's first denial its filing date at 764", () =>
    expect(read("ssa-dbad", { 764: "20170315" }).denial1FiledDate).toBe("20170315"));

  it("begins December 2020 of the SSI history at 26,199", () =>
    expect(read("ssa-ssi", { 301: "197401", 347: "197402", 26199: "202012C01" })).toMatchObject({
      history1Month: "197401",
      history2Month: "197402",
      history564Month: "202012",
      history564PaymentStatus: "C01",
    }));
});

describe("counted occurrences", () => {
  it("checks only those in use", async () => {
    const amounts = { 2166: "09000", 2171: "?????" };
    expect(await findingsOf("ssa-mbr", { 1263: "001", ...amounts })).toEqual([]);
    expect(await findingsOf("ssa-mbr", { 1263: "002", ...amounts })).toEqual(["error insuranceAmount2"]);
  });

  it("lets the DBAD count more than it has room for, up to the master record's limit", async () => {
    expect(await findingsOf("ssa-dbad", { 44: "150" })).toEqual([]);
    expect(await findingsOf("ssa-dbad", { 44: "151" })).toEqual(["warning insuranceCount"]);
  });

  it("joins the two parts of each of the DBAD's disabilities", () =>
    expect(read("ssa-dbad", { [1196 + 77]: "20100501", [3103 + 32]: "2960" })).toMatchObject({
      disability2OnsetDate: "20100501",
      disability2Diagnosis: "2960",
    }));
});

describe("the disability determinations", () => {
  const initial = { 1: "900110001A A2", 22: "120180629AN" };
  const review = { 1: "900110001A AS", 14: "A20180629CN" };

  it.each(["20170315", "20178888", "99999999"])("takes %s as a filing date", async (date) =>
    expect(await findingsOf("ssa-831", { ...initial, 14: date, 66: "202188", 157: "999999" })).toEqual([]),
  );

  it("takes an unknown day of 88 only where it is printed", async () =>
    expect(await findingsOf("ssa-832", { ...review, 265: "20180588", 288: "20180588" })).toEqual([
      "warning reconsiderationDate",
    ]));

  it("warns of a date that is none, and of a code that is not listed", async () =>
    expect(await findingsOf("ssa-831", { ...initial, 14: "20170230", 48: "15", 96: "799" })).toEqual([
      "warning filedDate",
      "warning bodySystem",
      "warning litigation2",
    ]));

  it("takes forms 832 and 833 in one file, and refuses an 831 there", async () =>
    expect(await findingsOf("ssa-832", review, { ...review, 13: "4" }, { ...review, 13: "2" })).toEqual([
      "error form",
    ]));

  it("wants the SSNs in order, and takes the codes in EBCDIC's order or in ASCII's", async () => {
    const title16 = { ...initial, 13: "R" };
    expect(await findingsOf("ssa-831", title16, initial, title16)).toEqual([]);
    expect(await findingsOf("ssa-831", { ...initial, 9: "2" }, initial)).toEqual(["error OUT_OF_ORDER"]);
  });
});

describeWith(["BATCHDOCK_REFERENCE"], "the printed tables", () => {
  const textOf = (first, last) =>
    readFileSync(reference("specs", "ssa-daf.txt"), "utf8")
      .split("\n")
      .slice(first - 1, last)
      .join("\n")
      .replace(/<[^>]+>|\*|\\/g, " ");
  const rowsOf = (text, pattern) => [...text.matchAll(pattern)].map(({ 0: row, groups }) => ({ row, ...groups }));
  const startAndEnd = (text) => rowsOf(text, /^(?<start>\d+)\t\d+\t(?<size>\d+)\t.*/gm);
  const startAndSize = (text) => rowsOf(text, /^(?<start>\d+)\t.*?\t *(?<size>\d+) *(\t.*|$)/gm);
  const withPicture = (text) => rowsOf(text, /\s(?<start>\d+)(- ?\d+)?\s+[AI](?<size>\d+)(CYMD?)?\b/g);
  const TABLES = {
    "ssa-mef": () => startAndEnd(textOf(3031, 3056)),
    "ssa-mbr": () => startAndEnd(textOf(246, 419)),
    "ssa-cer": () => startAndSize(textOf(2376, 2632).replace(/^1116\t.*/m, "1116\t\t1\n1117\t\t6\t$$$$")),
    "ssa-dbad": () => startAndSize(textOf(2644, 2942).replace(/^(764\t.*)\n/m, "$1")),
    "ssa-ssi": () => [...startAndSize(textOf(428, 514)), { row: "Remaining", start: 347, size: 46 * 563 }],
    "ssa-831": () => withPicture(textOf(891, 1283)),
    "ssa-832": () => withPicture(textOf(1302, 1630)),
  };

  /** What a row's format asks of its field. */
  function typeOf(row) {
    const [, cents] = /\$(c*)(?![$c])/i.exec(row.replaceAll(" ", "")) ?? [];
    if (cents !== undefined) return `zoned ${cents.length}`;
    const format = row.replace("YYYY", "CCYY").replace("I8CYMD", "CCYYMMDD").replace("I6CYM", "CCYYMM");
    return /MMDDCCYY|MMCCYY|CCYYMMDD|CCYYMM/.exec(format)?.[0];
  }
  const typeOfField = ({ type, scale = 0, format }) =>
    ({ zoned: `zoned ${scale}`, date: format ?? "CCYYMMDD", month: format ?? "CCYYMM" })[type];

  it.each(Object.keys(TABLES))("place and type every field of %s", (name) => {
    const { fields } = feedLayout(name).mainRecord;
    const startingAt = new Map(fields.map((field) => [field.start + 1, field]));
    let next = 1;
    for (const { row, start, size } of TABLES[name]()) {
      const field = startingAt.get(next);
      expect([Number(start), field !== undefined], row).toEqual([next, true]);
      next += Number(size);
      // Such a row stands for several fields.
      if (/remaining|occur(s 2|r?ences)|occurrence 2|\(2-\d+\)/i.test(row) && field.width < Number(size)) continue;
      expect(field.width, row).toBe(Number(size));
      if (!/\tD\t/.test(row)) expect(typeOfField(field), row).toBe(typeOf(row));
    }
    expect(next - 1).toBe(LENGTHS[name]);
  });
});
