import { describe, expect, it } from "vitest";
import { checkFile } from "../../support/layouts.js";
import { errorsOf, layoutOf } from "../../support/own-layouts.js";

const layoutWith = (settings, fields) =>
  layoutOf(`kind: delimited, parameters: { periodEnd: date, limit: number, state: text, unset: number },
    records: { detail: { ${settings}, fields: [${fields}] } }`);

describe("an expression", () => {
  const FIELDS = {
    seven: ["type: integer", "7"],
    zip: ["type: digits", "00501"],
    paid: ["type: cents", "1050"],
    rate: ["type: decimal, signed: true", "-0.25"],
    notes: ["type: text", "Ab c"],
    order: ["type: code, values: [UI, UCFE]", "ucfe-federal"],
    filed: ["type: date", "20240131"],
    since: ["type: month, format: MM/CCYY", "02/2024"],
    old: ["type: date, format: YYMMDD", "500101"],
    late: ["type: date, format: MMDDYY", "123149"],
    clock: ["type: time", "093000"],
    noText: ["type: text", ""],
    noNumber: ["type: integer", ""],
    faulty: ["type: date, severity: warning", "20240230"],
    notKnown: ["type: integer, also: [999]", "999"],
    yearOnly: ["type: date, alsoPattern: '\\d{4}8888'", "20248888"],
  };
  const fields = Object.entries(FIELDS).map(([name, [settings]]) => `{ name: ${name}, ${settings} }`);
  const record = Object.values(FIELDS).map(([, text]) => text);

  /** A rule fails only where it is known to be false, so it and its opposite tell the three outcomes apart. */
  async function truthOf(expression) {
    const rules = [
      { code: "FALSE", must: expression, field: "seven" },
      { code: "TRUE", must: `not (${expression})`, field: "zip" },
    ];
    const parameters = { periodEnd: "2024-03-31", limit: "10.5", state: "MS" };
    const { findings } = await checkFile(layoutWith(`rules: ${JSON.stringify(rules)}`, fields), record.join(), {
      parameters,
    });
    return (
      findings
        .filter(({ severity }) => severity === "error")
        .map(({ code }) => code)
        .join() || "UNKNOWN"
    );
  }

  it.each([
    ...["seven == 7", "seven != 8", "seven < 8", "seven <= 7", "seven > 6", "seven >= 7"],
    ...["seven + 1 == 8", "seven - 9 == -2", "seven * 2 == 14", "seven / 2 == 3.5", "seven % 4 == 3", "-seven == -7"],
    ...[
      "1 + 2 * 3 == 7",
      "(1 + 2) * 3 == 9",
      "10 - 3 - 2 == 5",
      "0.1 + 0.2 == 0.3",
      "1.1 * 3 == 3.3",
      "1000000.1 - 1000000 == 0.1",
    ],
    ...["seven in [1, 7]", 'order in ["UI", "UCFE"]', "seven + 1 in [8]", "seven in [7] and paid > 1"],
    ...["seven == 7 or seven == 1 and seven == 2", "not (seven == 1) and seven == 7", "not filled(noText)"],
    ...["(seven > 5 ? 1 : 2) == 1", "(seven > 9 ? 1 : 2) == 2"],
    ...["paid == 10.5", "rate == -0.25", "zip == 501", 'zip == "00501"', "clock == 93000"],
    ...['notes == "Ab c"', "notes == 'Ab c'", 'notes < "B"', 'noText == ""', 'order == "UCFE"'],
    ...["filled(seven)", "filled(faulty)", "blank(noNumber)", "blank(noText)", "blank(notKnown)", "blank(yearOnly)"],
    ...['text(zip) == "00501"', 'text(order) == "ucfe-federal"'],
    ...[
      "default(noNumber, 3) == 3",
      "default(seven, 3) == 7",
      'default(noText, "x") == "x"',
      "default(faulty, 0) == 0",
    ],
    ...[
      'matches(notes, "\\w+ c")',
      "length(notes) == 4",
      'upper(notes) == "AB C"',
      'part(notes, 2, 4) == "b c"',
      'number("012") == 12',
    ],
    ...['matches(zip, "\\d{5}")', "length(zip) == 5", 'part(zip, 1, 3) == "005"', 'part(filed, 1, 4) == "2024"'],
    ...["abs(rate) == 0.25", "floor(rate) == -1", "min(seven, 3) == 3", "max(seven, 3) == 7"],
    ...['filed == date("2024-01-31")', "since == filed + 1", "periodEnd - filed == 60", 'today == date("2026-03-02")'],
    ...['addMonths(filed, 1) == date("2024-02-29")', 'addMonths(filed, -2) == date("2023-11-30")'],
    ...[
      "year(filed) == 2024",
      "quarter(periodEnd) == 1",
      "quarter(periodEnd + 1) == 2",
      "month(since) == 2",
      "day(filed) == 31",
    ],
    ...["weekday(today) == 1", "weekday(periodEnd) == 7", "year(old) == 1950", "year(late) == 2049"],
    ...["paid == limit", 'state == "MS"', "noNumber > 1 or seven == 7", "seven in [noNumber, 7]"],
  ])("is true: %s", async (expression) => expect(await truthOf(expression)).toBe("TRUE"));

  it.each([
    ...["seven == 8", "seven != 7", "seven < 7", "seven <= 6", "seven > 7", "seven >= 8", "seven in [1, 2]"],
    ...['notes == "ab c"', 'matches(notes, "Ab")', 'matches(notes, "A|x")', "filled(noText)", "blank(faulty)"],
    ...["seven == 7 and paid == 1", "seven == 1 or paid == 1", "noNumber > 1 and seven == 1"],
  ])("is false: %s", async (expression) => expect(await truthOf(expression)).toBe("FALSE"));

  it.each([
    ...["noNumber == 0", "noNumber != 0", "faulty < today", "notKnown > 1", "yearOnly > filed", "unset == 1"],
    ...[
      "noNumber + 1 > 0",
      "-noNumber < 0",
      "seven / 0 > 0",
      "number(notes) > 0",
      "year(faulty) == 2024",
      "max(noNumber, 1) == 1",
    ],
    ...[
      "noNumber in [1]",
      "seven in [1, unset]",
      'matches(noNumber, "1")',
      "length(faulty) == 8",
      "(noNumber > 1 ? 1 : 2) == 2",
    ],
    ...["noNumber > 1 and seven == 7", "noNumber > 1 or seven == 1", "addMonths(filed, 9999999) == filed"],
  ])("is unknown: %s", async (expression) => expect(await truthOf(expression)).toBe("UNKNOWN"));
});

describe("a rule", () => {
  const FIELDS =
    "{ name: status }, { name: ended, type: date }, { name: paid, type: cents }, { name: ssn, personal: true }";
  const withRule = (rule) => layoutWith(`rules: [${rule}]`, FIELDS);

  it("requires fields where its condition holds", async () =>
    expect(
      await errorsOf(withRule(`{ when: 'status == "T"', required: [ended, paid] }`), "A\nT,20240101\nT\n"),
    ).toEqual(["2 MISSING_FIELD paid", "3 MISSING_FIELD ended", "3 MISSING_FIELD paid"]));

  it("does not hold where its condition is unknown, and so one fault gives one finding", async () =>
    expect(
      await errorsOf(withRule("{ when: ended < today, must: paid > 0 }, { required: ended }"), "A,20240230,0\n"),
    ).toEqual(["1 INVALID_FIELD ended"]));

  it("says where, what and what to do, and refuses nothing as a warning", async () => {
    const rule = "{ code: LOW, severity: warning, must: paid >= 5, which: is too low, fix: Send $5 or more. }";
    expect(await checkFile(withRule(rule), "A,,499\n")).toMatchObject({
      counts: { accepted: 1, rejected: 0 },
      findings: [
        {
          severity: "warning",
          code: "LOW",
          line: 1,
          message: 'paid (field 3) is "4.99", which is too low. Send $5 or more.',
        },
      ],
    });
  });

  it("refuses only its own record as an error, and shows no personal value", async () => {
    const { counts, findings } = await checkFile(withRule("{ must: length(ssn) == 9 }"), "A,,,90011\nA,,,900110001\n");
    expect(counts).toMatchObject({ accepted: 1, rejected: 1 });
    expect(findings[0].message).not.toContain("90011");
  });

  it("names the first field in must, and no word in quotes or function of the same name", async () => {
    const rule = `{ must: '"paid" == status' }, { must: month(ended) == 2 }`;
    const layout = layoutWith(`rules: [${rule}]`, `${FIELDS}, { name: month }`);
    expect(await errorsOf(layout, "A,20240101\n")).toEqual(["1 BROKEN_RULE status", "1 BROKEN_RULE ended"]);
  });
});

describe("a unique key", () => {
  const withKey = (key) =>
    layoutWith(`unique: [${key}]`, "{ name: id, type: digits }, { name: kind }, { name: paid, type: cents }");

  it("lets the first of two records stand, and names its line", async () => {
    const { counts, findings } = await checkFile(withKey("{ fields: [id, kind] }"), "1,1A\n11,A\n1,B\n1,1A\n");
    expect(counts).toMatchObject({ accepted: 3, rejected: 1 });
    expect(findings).toMatchObject([{ line: 4, code: "DUPLICATE_RECORD", message: expect.stringContaining("line 1") }]);
  });

  it("holds only where its condition does, under its own code and severity", async () => {
    const key = `{ fields: id, when: 'kind == "A"', code: TWICE, severity: warning }`;
    const { findings } = await checkFile(withKey(key), "1,B\n1,A\n1,B\n1,A\n");
    expect(findings).toMatchObject([{ line: 4, code: "TWICE", severity: "warning" }]);
  });

  it("is not taken by a record that is refused", async () =>
    expect(await errorsOf(withKey("{ fields: id }"), "1,A,x\n1,A,5\n")).toEqual(["1 INVALID_FIELD paid"]));

  it("is remembered among thousands", async () => {
    const ids = [...Array(5000).keys(), 17];
    expect(await errorsOf(withKey("{ fields: id }"), ids.join("\n"))).toEqual(["5001 DUPLICATE_RECORD id"]);
  });
});

describe("a sort order", () => {
  const sortedBy = (order) =>
    layoutWith(
      `sortedBy: [${order}]`,
      "{ name: name }, { name: count, type: integer }, { name: filed, type: date, format: MMDDCCYY }",
    );

  it.each([
    ["text by its codes in ASCII", "name", ["10", "9", "Z", "a"]],
    ["numbers by size", "count", ["A,9", "A,10"]],
    ["dates by day", "filed", ["A,,12312023", "A,,01012024"]],
    ["a later field only among equals", "name, count", ["A,5", "B,1", "B,2"]],
    ["an expression, such as a number downwards", "-count", ["A,10", "A,9"]],
  ])("takes %s", async (_, order, records) => {
    expect(await errorsOf(sortedBy(order), [records[0], ...records].join("\n"))).toEqual([]);
    expect(await errorsOf(sortedBy(order), records.toReversed().join("\n"))).toEqual(
      records.slice(1).map((_, index) => `${index + 2} OUT_OF_ORDER`),
    );
  });

  it("rejects the whole file, and looks past a value that is unknown", async () =>
    expect(await checkFile(sortedBy("count"), "A,2\nA,\nA,1\n")).toMatchObject({
      counts: { accepted: 0, rejected: 3 },
      findings: [{ line: 3, message: expect.stringContaining("before line 1") }],
    }));
});
