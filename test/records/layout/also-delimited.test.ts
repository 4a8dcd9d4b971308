import fc from "fast-check";
import { expect, it } from "vitest";
import { layoutExcerpts } from "../../../dist/records/excerpts.js";
import { Layout } from "../../../dist/records/layout/layout.js";
import { readRecords } from "../../../dist/records/layout/read-records.js";
import { bufferSource } from "../../../dist/system/bytes.js";
import { checkFile, fileOf } from "../../support/layouts.js";

const YAML = `
version: 1
name: stores
title: Stores
kind: fixed
length: 44
alsoDelimited: true
merge: { keep: "?" }
records:
  detail:
    - { name: firm, width: 4, type: digits, required: true }
    - { name: store, width: 2, type: digits, required: true }
    - { name: name, width: 16 }
    - { width: 2, type: filler }
    - { name: opened, width: 8, type: date }
    - { name: sales, width: 8, type: decimal, scale: 2 }
    - { name: note, width: 4 }
`;
const layout = Layout.parse(YAML);
const COLUMNS = "004207CAFE ROMA         2026013100012.50?   ";
const ROW = {
  firm: "0042",
  store: "07",
  name: "CAFE ROMA",
  filler: "",
  opened: "20260131",
  sales: "00012.50",
  note: "?",
};

async function rowsOf(content) {
  const rows = [];
  for await (const batch of readRecords(bufferSource("file", Buffer.from(content)), layout, { maxRecordBytes: 999 }))
    rows.push(...batch.map(({ row, readError }) => readError?.code ?? row));
  return rows;
}

const codesOf = async (content) => (await checkFile(layout, content)).findings.map(({ line, code }) => [line, code]);

it.each([
  ["columns", COLUMNS],
  ["a sign and blanks", "42! 7! CAFE ROMA! ! 20260131! 12.5! ?"],
  ["tabs", "42\t7\tCAFE ROMA\t\t20260131\t12.5\t?"],
  ["a sign that regular expressions use", "42]7]CAFE ROMA]]20260131]12.5]?"],
  ["a sign outside ASCII", "42¦7¦CAFE ROMA¦¦20260131¦12.5¦?"],
  ["blanks and quotes", '42 7 "CAFE ROMA" "" 20260131 12.5 "?"'],
  ["commas and quotes", '"42","7","CAFE ROMA"," ",20260131,12.50,?'],
  ["padded values", ' 0042 07 "CAFE ROMA       " "  " "20260131" 00012.50 ?    '],
  ["no fillers", "42|7|CAFE ROMA|20260131|12.5|?"],
])("reads the same rows from %s", async (_, line) => {
  expect(await rowsOf(`${line}\r\n${line}\r\n`)).toEqual([ROW, ROW]);
});

it("reads columns without line ends, and delimiters in UTF-16", async () => {
  expect(await rowsOf(COLUMNS.repeat(100))).toEqual(Array(100).fill(ROW));
  expect(await rowsOf(Buffer.from("\ufeff42;7;CAFE ROMA;;20260131;12.5;?\n", "utf16le"))).toEqual([ROW]);
});

it("reads a delimited line that happens to have the record's length", async () => {
  expect(await rowsOf('42 7 "CAFE ROMA" "" 20260131 12.5 ?'.padEnd(44))).toEqual([ROW]);
});

it("gives one row for any text in either form, whatever delimiters the text holds", async () => {
  const text = fc.string({ unit: fc.constantFrom(..."A1 ,!|"), maxLength: 16 }).map((name) => name.trimEnd());
  await fc.assert(
    fc.asyncProperty(text, fc.constantFrom(..." ,!|"), async (name, delimiter) => {
      const row = { ...ROW, name };
      expect(await rowsOf(await fileOf(layout, [row]))).toEqual([row]);
      expect(await rowsOf([42, 7, `"${name}"`, '""', 20260131, 12.5, "?"].join(delimiter))).toEqual([row]);
    }),
    { seed: 8, numRuns: 200, examples: [["A,A,A,A,A,A,A", ","]] },
  );
});

it("fills numbers with zeros, but neither text nor a short date", async () => {
  expect(await rowsOf("42,7,76,,0,.5,1\n42,7,A,,260131,123456.5,\n42,7,A,,,12,")).toMatchObject([
    { name: "76", opened: "00000000", sales: "00000.50", note: "1" },
    { opened: "260131", sales: "123456.5" },
    { opened: "", sales: "00000012" },
  ]);
});

it.each([
  ["a delimiter in its text", "42,7,ROMA, INC,,20260131,12.5,", "FIELD_COUNT"],
  ["a field skipped", "42,7,ROMA,20260131,12.5,", "FIELD_COUNT"],
  ["another delimiter", "42!7!ROMA!!20260131!12.5!", "FIELD_COUNT"],
  ["columns", COLUMNS, "FIELD_COUNT"],
  ["a quote left open", '42,7,"ROMA,,20260131,12.5,', "STRAY_QUOTE"],
  ["a value too long", "42,7,ROMA,,20260131,12.5,?ABCD", "FIELD_LENGTH"],
  ["a letter in a number", "42,7,ROMA,,20260131,12.X,", "INVALID_FIELD"],
])("refuses only the record that has %s, though it comes first", async (_, line, code) => {
  expect(await codesOf(`${line}\n${"42,7,ROMA,,20260131,12.5,\n".repeat(2)}`)).toEqual([[1, code]]);
});

it("refuses a delimited record among columns", async () => {
  const { counts } = await checkFile(layout, `42,7,ROMA,,20260131,12.5,\n${COLUMNS}\n${COLUMNS}\n`);
  expect(counts).toEqual({ records: 3, accepted: 2, rejected: 1 });
});

it("names the field where columns have a damaged first number", async () => {
  const { findings } = await checkFile(layout, COLUMNS.replace("0042", "42  "));
  expect(findings).toMatchObject([{ code: "INVALID_FIELD", field: "firm" }]);
});

it("refuses a layout whose forms could not be told apart", () => {
  expect(() => Layout.parse(YAML.replace("width: 2, type: digits", "width: 2"))).toThrow(/first two fields/);
  expect(() => Layout.parse(YAML.replace("type: decimal", "type: zoned"))).toThrow(/no COBOL numbers/);
});

it("shows a delimited record's values under their own names in an excerpt", async () => {
  const file = bufferSource("file", Buffer.from("42,7,ROMA,,20260131,12.5,\n"));
  const excerpts = [];
  for await (const batch of layoutExcerpts(file, layout, { lines: new Set([1]), maxRecordBytes: 999 }))
    excerpts.push(...batch);
  expect(excerpts[0].fields).toContainEqual(["name", "ROMA", "7-22"]);
});
