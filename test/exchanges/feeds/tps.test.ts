import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { impliedFraction } from "../../../dist/exchanges/feeds/steps/sample/fractions.js";
import { tpsSelection } from "../../../dist/exchanges/feeds/steps/sample/tps-selection.js";
import { acceptancePlan } from "../../../dist/exchanges/feeds/steps/sample/tps-sizes.js";
import { checkFile, feedLayout, stepOn } from "../../support/layouts.js";
import { describeWith, reference } from "../../support/needs.js";
import { tempFolder } from "../../support/programs.js";

const digits = (number, width) => String(number).padStart(width, "0");
const lines = (text) => text.split("\n").slice(0, -1);
const codes = ({ findings }) => findings.map(({ code }) => code);
const sorted = (numbers) => numbers.toSorted((a, b) => a - b);

const control = (count, size, random, { kind = "CS0111", rest = "O120250000" } = {}) =>
  `${kind}OH${random}${digits(size, 4)}${digits(count, 8)}${rest}\n`;
const record = (sequence, { kind = "CS0111", flag = 1, rest = "2025031420250101" } = {}) =>
  `${digits(sequence, 8)}${kind}${flag}${`E${sequence}`.padEnd(12)}${rest}${" ".repeat(25)}\n`;
const universe = (count, step = 1) => Array.from({ length: count }, (_, index) => record((index + 1) * step)).join("");
const sampleOf = (content, control, settings = {}) =>
  stepOn("sample", "tps-cs011", content, { files: { control }, settings });

describe("the selection", () => {
  const picks = (population, size, random, balanced = false) =>
    tpsSelection(population, size, impliedFraction(random), balanced).picks;

  it("takes the next unused record for record 0, and for its pair past the end", () => {
    expect(picks(201, 56, "057").slice(0, 4)).toEqual([
      { recordNumber: 1, replaces: 0 },
      { recordNumber: 2, replaces: 202 },
      { recordNumber: 4 },
      { recordNumber: 198 },
    ]);
  });

  it("takes the next unused record for one that is drawn twice", () => {
    // 1 + 4j and 201 - 4j meet from 93 to 109.
    const replaced = picks(201, 56, "202").filter(({ replaces }) => replaces !== undefined);
    expect(sorted(replaced.map(({ replaces }) => replaces))).toEqual([93, 97, 101, 105, 109]);
    expect(sorted(replaced.map(({ recordNumber }) => recordNumber))).toEqual([94, 98, 102, 106, 110]);
  });

  it("rounds a half up where a float falls short of it", () => {
    expect(picks(200, 2, "145")).toEqual([{ recordNumber: 15 }, { recordNumber: 186 }]);
  });

  it("always gives distinct records of the universe, as many as can be had", () => {
    const upTo = (max) => fc.integer({ min: 1, max });
    const property = fc.property(
      upTo(400),
      upTo(120),
      upTo(999),
      fc.boolean(),
      (population, size, random, balanced) => {
        const numbers = picks(population, size, digits(random, 3), balanced).map(({ recordNumber }) => recordNumber);
        expect(numbers).toHaveLength(Math.min(size, population));
        expect([...new Set(numbers)].filter((number) => number >= 1 && number <= population)).toEqual(numbers);
      },
    );
    fc.assert(property, { seed: 8, numRuns: 200 });
  });
});

describe("the step", () => {
  it("draws the handbook's ten of 244, and sets their flag to 2", async () => {
    const expected = [18, 227, 42, 203, 66, 179, 90, 155, 114, 131];
    const result = await sampleOf(universe(244), control(244, 10, "743"));
    expect(result).toMatchObject({ findings: [], summary: { method: "balanced", selected: expected } });
    expect(result.read("hits.dat")).toBe(expected.map((number) => record(number, { flag: 2 })).join(""));
    expect(lines(result.read("selected.csv"))[2]).toBe("2,227,,00000227,E227,CS011,1,O1");
  });

  it("draws five of 43 by the program's rule, or by the formula where that is forced", async () => {
    const selected = async (settings) =>
      (await sampleOf(universe(43), control(43, 5, "261"), settings)).summary.selected;
    expect(await selected({})).toEqual([2, 11, 19, 28, 36]);
    expect(sorted(await selected({ balanced: "true" }))).toEqual([2, 11, 20, 33, 42]);
  });

  it("reports a replaced case, and the errors that an acceptance sample may have", async () => {
    const result = await sampleOf(universe(201), control(201, 56, "057", { rest: "A120250000" }));
    expect([codes(result), result.summary.maxErrors]).toEqual([["CASE_REPLACED"], 2]);
    expect(lines(result.read("selected.csv"))[1]).toBe("1,1,0,00000001,E1,CS011,1,A1");
  });

  it("counts records in the order of their sequence numbers", async () => {
    const reversed = `${lines(universe(43, 10)).toReversed().join("\n")}\n`;
    const result = await sampleOf(reversed, control(43, 5, "261"));
    expect(codes(result)).toEqual(["SEQUENCE_NUMBERS"]);
    expect(result.read("hits.dat")).toBe(
      [20, 110, 190, 280, 360].map((number) => record(number, { flag: 2 })).join(""),
    );
  });

  it.each([
    [43, 5, "A120250000", /acceptance sample of a universe of 43 has 31/],
    [10, 10, "A120250000", /no review/],
    [3, 5, "O120250000", /taken whole/],
    [43, 5, "O120240000", /is for 2024, and no record's determinationDate is/],
  ])("warns of a doubtful control record (%#)", async (count, size, rest, message) => {
    const { findings } = await sampleOf(universe(count), control(count, size, "743", { rest }));
    expect(findings).toMatchObject([{ severity: "warning", message: expect.stringMatching(message) }]);
  });

  it.each([
    ["another count", universe(43), control(44, 5, "261"), "CONTROL_MISMATCH"],
    ["another transaction type", universe(43), control(43, 5, "261", { kind: "CS0112" }), "CONTROL_MISMATCH"],
    ["another function", universe(43), control(43, 5, "261", { kind: "CS0311" }), "INVALID_CONTROL"],
    ["a random number of zero", universe(43), control(43, 5, "000"), "INVALID_CONTROL"],
    ["a faulty record", universe(42) + record(42), control(43, 5, "261"), "FAULTY_UNIVERSE"],
  ])("draws nothing with %s", async (_, content, given, code) => {
    await expect(sampleOf(content, given)).rejects.toMatchObject({ code });
  });

  it("gives record numbers from a control record alone", async () => {
    const result = await stepOn("sample", "tps-cs045-control", control(43, 5, "261", { kind: "CS0451" }));
    expect(result.summary.selected).toEqual([2, 11, 19, 28, 36]);
    expect(result.files).toEqual([{ name: "selected.csv", records: 5 }]);
  });

  it("samples a universe in a site's own layout, by position", async () => {
    const layout = join(tempFolder(), "tps-cs045.yaml");
    const records = "records: { detail: [{ name: employerId }] }";
    writeFileSync(layout, `version: 1\nname: tps-cs045\ntitle: Rate notices\nkind: delimited\n${records}\n`);
    const content = Array.from({ length: 43 }, (_, index) => `E${index + 1}\n`).join("");
    const result = await stepOn("sample", layout, content, {
      files: { control: control(43, 5, "261", { kind: "CS0451" }) },
    });
    expect(lines(result.read("hits.dat"))).toEqual(["E2", "E11", "E19", "E28", "E36"]);
  });
});

describe("the layouts", () => {
  const faults = async (name, content) =>
    (await checkFile(feedLayout(name), content)).findings.map(({ code, field }) => field ?? code);

  it("checks a universe without its control record", async () => {
    const faulty = [
      record(0),
      record(3, { flag: 2 }),
      record(4, { kind: "CS0114" }),
      record(5, { rest: "2025130120250101" }),
    ];
    expect(await faults("tps-cs011", universe(2))).toEqual([]);
    expect(await faults("tps-cs011", universe(2) + record(2) + faulty.join(""))).toEqual([
      ...["sequenceNumber", "sequenceNumber"],
      ...["selectedFlag", "transactionType", "determinationDate"],
    ]);
  });

  it("wants debts of over $99, in ascending order", async () => {
    const debts = (...amounts) =>
      amounts
        .map((amount, index) => record(index + 1, { kind: "CS0511", rest: `${digits(amount, 11)}20250301` }))
        .join("");
    expect(await faults("tps-cs051", debts(99, 100))).toEqual(["amountDue"]);
    expect(await faults("tps-cs051", debts(101, 100))).toEqual(["OUT_OF_ORDER"]);
  });

  it.each(["CS042", "CS043"])("takes the letter O, not a zero, in the sample type of %s", async (type) => {
    const of = (rest) => faults(`tps-${type.toLowerCase()}-control`, control(43, 5, "261", { kind: `${type}1`, rest }));
    expect([await of("O220254000"), await of("0220254000")]).toEqual([[], ["sampleType"]]);
  });
});

describeWith(["BATCHDOCK_REFERENCE"], "the handbook", () => {
  const printed = (first, last) =>
    readFileSync(reference("specs", "tps-sampling.txt"), "utf8")
      .split("\n")
      .slice(first - 1, last);

  // The field definitions are read, and not the tables before them, of which those of CS041 and CS045 are misprinted.
  it.each([
    ["011", 1265, 1539],
    ["061", 1732, 1974],
    ["051", 2026, 2314],
    ["031", 2415, 2652],
    ["041", 2726, 2977],
    ["042", 3037, 3324],
    ["043", 3400, 3683],
    ["044", 3804, 3942],
    ["045", 4027, 4162],
  ])("prints the positions of CS%s", (number, first, last) => {
    const names = [`tps-cs${number}-control`, ...(["044", "045"].includes(number) ? [] : [`tps-cs${number}`])];
    const positions = names.flatMap((name) => feedLayout(name).mainRecord.fields.map(({ at }) => at));
    const expected = printed(first, last).flatMap(
      (line) => /^Position\(s\): (.*)/.exec(line)?.[1].replaceAll(" ", "") ?? [],
    );
    // The year and its quarter are two fields here.
    expect(positions.join(" ").replace("26-29 30 ", "26-30 ")).toBe(expected.join(" "));
  });

  it("prints the sample sizes", () => {
    for (const line of printed(435, 446)) {
      const [range, size, maxErrors] = line.replaceAll(",", "").split("\t");
      for (const population of range.match(/\d+/g).map(Number))
        expect(acceptancePlan(population)).toEqual({ size: Number(size) || population, maxErrors: Number(maxErrors) });
    }
    expect(acceptancePlan(10)).toBeUndefined();
  });
});
