import { describe, expect, it } from "vitest";
import { checkFile, fileOf } from "../../support/layouts.js";
import { errorsOf, layoutOf, rowsOf } from "../../support/own-layouts.js";

const LINE_ENDS = { lf: "\n", crlf: "\r\n", none: "" };
const lines = (records, end = "\n") => records.map((record) => record + end).join("");

const JOBS = (varies) => `
  { name: id, width: 2, type: digits },
  { name: jobs, width: 1, type: integer },
  { group: job, times: 3, counter: jobs, varies: ${varies}, fields: [
    { name: employer, width: 3, type: digits, required: true }, { name: state, width: 2 } ] }`;

it("numbers a repeated field, a group's fields, and a repeated field within a group", async () => {
  const layout = layoutOf(`kind: fixed, length: 12, records: { detail: [
    { name: paid, at: 1-6, times: 2, type: cents },
    { group: job, times: 2, fields: [{ name: kind, width: 1 }, { name: week, width: 1, times: 2 }] } ] }`);
  expect(await rowsOf(layout, "125050A12B34\n")).toEqual([
    {
      ...{ record: "detail", paid1: "1.25", paid2: "0.50" },
      ...{ job1Kind: "A", job1Week1: "1", job1Week2: "2", job2Kind: "B", job2Week1: "3", job2Week2: "4" },
    },
  ]);
});

describe("a counted group", () => {
  const layout = layoutOf(`kind: fixed, length: 18, records: { detail: [${JOBS(false)}] }`);

  it("is checked as far as its counter says", async () =>
    expect(await errorsOf(layout, lines(["011111MS???  ???  ", "022111MS     ???  ", "030???  ???  ???  "]))).toEqual([
      "2 INVALID_FIELD job2Employer",
    ]));

  it("refuses a counter past its times, or one that is no number", async () =>
    expect(await errorsOf(layout, lines(["014111MS222AL333TN", "02x111MS222AL333TN"]))).toEqual([
      "1 INVALID_FIELD jobs",
      "2 INVALID_FIELD jobs",
    ]));
});

describe("a group that varies", () => {
  const layoutWith = (settings) =>
    layoutOf(`kind: fixed, length: 18, ${settings} records: { detail: [${JOBS(true)}] }`);
  const RECORDS = ["011111MS", "020", "033111MS222AL333TN", "042444LA555AR", "050"];
  const ROWS = [
    { id: "01", jobs: "1", job1Employer: "111", job1State: "MS" },
    { id: "02", jobs: "0" },
    {
      id: "03",
      jobs: "3",
      job1Employer: "111",
      job1State: "MS",
      job2Employer: "222",
      job2State: "AL",
      job3Employer: "333",
      job3State: "TN",
    },
    { id: "04", jobs: "2", job1Employer: "444", job1State: "LA", job2Employer: "555", job2State: "AR" },
    { id: "05", jobs: "0" },
  ];

  it.each(Object.entries(LINE_ENDS))(
    "ends its record after the last occurrence, with lineEnd: %s",
    async (name, end) => {
      const file = lines(RECORDS, end);
      expect(String(await fileOf(layoutWith(`lineEnd: ${name},`), ROWS))).toBe(file);
      expect(await rowsOf(layoutWith(""), file)).toMatchObject(ROWS);
      expect(await errorsOf(layoutWith(""), file)).toEqual([]);
    },
  );

  it.each([2, 4, 8])("may wrap at %i, wherever that puts its counter", async (wrap) => {
    const file = lines(RECORDS.flatMap((record) => record.match(new RegExp(`.{1,${wrap}}`, "g"))));
    expect(String(await fileOf(layoutWith(`wrap: ${wrap},`), ROWS))).toBe(file);
    expect(await rowsOf(layoutWith(`wrap: ${wrap},`), file)).toMatchObject(ROWS);
  });

  it("refuses a record that has more or fewer than it counts", async () =>
    expect(await errorsOf(layoutWith(""), lines(["010", "021111MS222AL", "032111MS"]))).toEqual([
      "3 SHORT_RECORD",
      "2 RECORD_LENGTH",
      "3 INVALID_FIELD job2Employer",
    ]));

  it("does not drop an occurrence that is not counted", () =>
    expect(fileOf(layoutWith(""), [{ jobs: "1", job2Employer: "222" }])).rejects.toThrow("jobs does not count it"));

  it("may have packed numbers and a packed counter", async () => {
    const layout = layoutOf(`kind: fixed, length: 5, records: { detail: [
      { name: count, width: 1, type: packed },
      { name: paid, width: 2, times: 2, counter: count, varies: true, type: packed } ] }`);
    const rows = [{ count: "1", paid1: "10" }, { count: "0" }, { count: "2", paid1: "1", paid2: "999" }];
    const file = await fileOf(layout, rows);
    expect(file.toString("hex")).toBe("1f010f" + "0f" + "2f001f999f");
    expect(await rowsOf(layout, file)).toMatchObject(rows);
  });
});

describe("a wrapped record", () => {
  const layout = layoutOf(`kind: fixed, length: 12, wrap: 5, records: { detail: [
    { name: id, width: 3, type: digits }, { name: name, width: 7 }, { name: age, width: 2, type: integer } ] }`);
  const ROWS = [
    { id: "001", name: "ALBERTA", age: "41" },
    { id: "002", name: "BO", age: "07" },
  ];
  const LINES = ["001AL", "BERTA", "41", "002BO", "     ", "07"];

  it("is cut within a field", async () => expect(String(await fileOf(layout, ROWS))).toBe(lines(LINES)));

  it.each(Object.entries(LINE_ENDS))("is read with %s", async (_, end) =>
    expect(await rowsOf(layout, lines(LINES, end))).toMatchObject(ROWS),
  );

  it("is read where an editor has trimmed its lines", async () =>
    expect(await rowsOf(layout, lines(LINES.map((line) => line.trim())))).toMatchObject(ROWS));

  it("has its findings at its first line", async () =>
    expect(await errorsOf(layout, lines(LINES.with(5, "x7")))).toEqual(["4 INVALID_FIELD age"]));

  it("is refused where one of its lines is too long", async () =>
    expect(await errorsOf(layout, lines(LINES.with(1, "BERTAS")))).toEqual(["1 RECORD_LENGTH"]));
});

describe("records of several kinds and lengths", () => {
  const layoutWith = (more) =>
    layoutOf(`kind: fixed, length: 6, records: {
      person: { when: 'kind == "P"', fields: [&id { name: id, width: 2, type: digits }, &kind { name: kind, width: 1 }, { name: name, width: 3 }] },
      payment: { when: 'kind in ["C", "D"]', length: 8, fields: [*id, *kind, { name: paid, width: 5, type: cents }] },
      ${more} }`);
  const layout = layoutWith(
    "note: { length: 4, fields: [{ name: tag, width: 1, value: N }, { name: text, width: 3 }] }",
  );

  it.each(Object.entries(LINE_ENDS))("are told apart by when and by tag, with %s", async (_, end) =>
    expect(await rowsOf(layout, lines(["01PANN", "01C00150", "Nabc", "02D99999", "02PBOB"], end))).toEqual([
      { record: "person", id: "01", kind: "P", name: "ANN" },
      { record: "payment", id: "01", kind: "C", paid: "1.50" },
      { record: "note", tag: "N", text: "abc" },
      { record: "payment", id: "02", kind: "D", paid: "999.99" },
      { record: "person", id: "02", kind: "P", name: "BOB" },
    ]),
  );

  it("each keep to their own length, and to a known kind", async () =>
    expect(await errorsOf(layout, lines(["01C00150", "01PANNIE", "01XANN"]))).toEqual([
      "2 RECORD_LENGTH",
      "3 UNKNOWN_RECORD",
    ]));

  it("fall to the one that has neither a tag nor a when", async () =>
    expect(await rowsOf(layoutWith("other: [{ name: text, width: 6 }]"), "01XANN\n01PANN\n")).toMatchObject([
      { record: "other" },
      { record: "person" },
    ]));
});

describe("a delimited layout", () => {
  const layoutWith = (settings) =>
    layoutOf(`kind: delimited, ${settings} records: { detail: [
      { name: id, type: digits, required: true }, { name: lastName, max: 12 }, { name: paid, type: decimal, scale: 2, required: true } ] }`);
  const ROWS = [
    { id: "1", lastName: 'O"Neil, Jr', paid: "12.50" },
    { id: "2", lastName: "", paid: "3" },
    { id: "3", lastName: "Peña", paid: "0.5" },
  ];
  const CSV = '1,"O""Neil, Jr",12.50\n2,,3\n3,Peña,0.5\n';

  it.each([
    ["", CSV],
    ["heading: true,", `id,lastName,paid\n${CSV}`],
    ['delimiter: "\\t",', '1\t"O""Neil, Jr"\t12.50\n2\t\t3\n3\tPeña\t0.5\n'],
    ['delimiter: "|", quoting: false,', '1|O"Neil, Jr|12.50\n2||3\n3|Peña|0.5\n'],
  ])("is written and read with { %s }", async (settings, file) => {
    expect(String(await fileOf(layoutWith(settings), ROWS))).toBe(file);
    expect(await rowsOf(layoutWith(settings), file)).toMatchObject(ROWS);
  });

  it("is written and read in EBCDIC", async () => {
    const [layout, rows] = [layoutWith("encoding: ebcdic,"), ROWS.slice(2)];
    const file = await fileOf(layout, rows);
    expect(file.toString("hex")).toBe("f36bd78549816bf04bf525");
    expect(await rowsOf(layout, file)).toMatchObject(rows);
  });

  it("keeps a blank value between tabs beside a quoted one", async () =>
    expect(await rowsOf(layoutWith('delimiter: "\\t",'), '"2"\t\t3\n')).toMatchObject([ROWS[1]]));

  it("takes a heading's columns in any order and letter case, with any common delimiter", async () =>
    expect(await rowsOf(layoutWith("heading: true,"), "PAID;Id;lastname\r\n3;2;\r\n")).toMatchObject([ROWS[1]]));

  it("counts the heading among the lines", async () =>
    expect(await errorsOf(layoutWith("heading: true,"), "id,paid\n1,2\nx,2\n")).toEqual(["3 INVALID_FIELD id"]));

  it("names a required column that the heading lacks", () =>
    expect(checkFile(layoutWith("heading: true,"), "id,lastName\n1,A\n")).rejects.toThrow(/paid/));

  it("refuses too many values, too few, one that is too long and one with too many decimals", async () =>
    expect(await errorsOf(layoutWith(""), "1,A,2,3\n1,A\n1,Featherstonehaugh,2\n1,A,2.125\n1,A,2,\n")).toEqual([
      "1 FIELD_COUNT",
      "2 FIELD_COUNT",
      "3 INVALID_FIELD lastName",
      "4 INVALID_FIELD paid",
    ]));

  it("ends a record after a group that varies, unless it has a heading", async () => {
    const yaml = `kind: delimited, records: { detail: [
      { name: count, type: integer }, { name: week, times: 3, counter: count, varies: true, required: true } ] }`;
    const layout = layoutOf(yaml);
    expect(String(await fileOf(layoutOf(`heading: true, ${yaml}`), [{ count: "0" }]))).toBe(
      "count,week1,week2,week3\n0,,,\n",
    );
    expect(String(await fileOf(layout, [{ count: "2", week1: "a", week2: "b" }, { count: "0" }]))).toBe("2,a,b\n0\n");
    expect(await errorsOf(layout, "2,a,b\n0\n1,a,b\n2,a\n")).toEqual(["3 FIELD_COUNT", "4 FIELD_COUNT"]);
  });
});

describe("totals", () => {
  const layout = layoutOf(`kind: fixed, length: 8, records: {
    header: [
      { name: tag, width: 1, value: H }, { name: batch, width: 1 },
      { name: count, width: 2, type: integer, total: { of: detail } },
      { name: net, width: 4, type: zoned, scale: 2, signed: true, total: { of: detail, sum: paid } } ],
    detail: [
      { name: tag, width: 1, value: D }, { name: kind, width: 2, type: digits },
      { name: paid, width: 5, type: decimal, scale: 2, signed: true } ],
    trailer: [
      { name: tag, width: 1, value: T }, { name: batch, width: 1, sameAs: batch },
      { name: credits, width: 6, type: decimal, scale: 2, total: { of: detail, sum: paid, where: { kind: 01 } } } ] }`);
  const LINES = ["HB03007}", "D0100.10", "D0100.20", "D02-1.00", "TB000.30"];

  it("are filled in exactly, in a header as in a trailer, however a row spells what where asks for", async () => {
    const details = [
      ["01", "0.10"],
      ["1", "0.20"],
      ["2", "-1.00"],
    ].map(([kind, paid]) => ({ kind, paid }));
    expect(String(await fileOf(layout, [{ record: "header", batch: "B" }, ...details]))).toBe(lines(LINES));
    expect(await errorsOf(layout, lines(LINES))).toEqual([]);
  });

  it.each([
    ["a count is wrong", LINES.with(0, "HB02007}"), "1 CONTROL_TOTAL count"],
    ["a sum has the wrong sign", LINES.with(0, "HB03007{"), "1 CONTROL_TOTAL net"],
    ["a sum is off by a cent", LINES.with(4, "TB000.31"), "5 CONTROL_TOTAL credits"],
    ["the trailer is another header's", LINES.with(4, "TC000.30"), "5 CONTROL_TOTAL batch"],
    ["the trailer is missing", LINES.slice(0, 4), "4 TRAILER"],
    ["the header is missing", LINES.slice(1), "1 HEADER"],
  ])("reject the whole file where %s", async (_, records, fault) => {
    expect(await errorsOf(layout, lines(records))).toEqual([fault]);
    expect((await checkFile(layout, lines(records))).counts).toMatchObject({ accepted: 0, rejected: 3 });
  });

  it("count several kinds of a delimited file's records, and a code however it is spelt", async () => {
    const delimited = layoutOf(`kind: delimited, records: {
      claim: [{ name: tag, value: C }, &status { name: status, type: code, values: [Open, Shut] }],
      appeal: [{ name: tag, value: A }, *status],
      trailer: [{ name: tag, value: T }, { name: open, type: integer, total: { of: [claim, appeal], where: { status: Open } } }] }`);
    expect(await errorsOf(delimited, "C,Open\nA,OPEN-new\nC,Shut\nT,2\n")).toEqual([]);
  });
});
