// Files that a reader could take for sound, and so change or give away what they hold.
import { expect, it } from "vitest";
import { checkFile } from "../../support/layouts.js";
import { errorsOf, layoutOf, rowsOf } from "../../support/own-layouts.js";
import { batchdock, tempFile, tempFolder } from "../../support/programs.js";

const fixed = (fields, more = "") => layoutOf(`kind: fixed, length: 9, ${more} records: { detail: [${fields}] }`);
const words = fixed("{ name: word, width: 9 }");

it("reads each record whole where only the first two have run together", async () => {
  const rows = await rowsOf(words, "AAAAAAAAABBBBBBBBB\r\nCCCCCCCCC\r\nDDD\r\nEEEEEEEEE\r\n");
  expect(rows.map(({ word }) => word)).toEqual(["AAAAAAAAA", "BBBBBBBBB", "CCCCCCCCC", "DDD", "EEEEEEEEE"]);
});

it("shows no digits of a record that is of another layout", async () => {
  const layout = fixed(["a", "b", "c"].map((name) => `{ name: ${name}, width: 3, values: [X] }`).join());
  const { findings } = await checkFile(layout, "900110001\n");
  expect(findings.map(({ message }) => /".*"/.exec(message)[0])).toEqual(Array(3).fill('"***"'));
});

it("warns of a character that the layout cannot hold, and not of one that it can", async () => {
  expect(await errorsOf(words, "Łukasz  \nRené    \n")).toEqual(["1 FOREIGN_CHARACTER"]);
});

it("gives a spreadsheet's amounts and dates as the layout spells them, and guesses no date", async () => {
  const fields = "{ name: paid, type: decimal, scale: 2, signed: true }, { name: day, type: date, format: CCYY-MM-DD }";
  const layout = layoutOf(`kind: delimited, records: { detail: [${fields}] }`);
  const file = '"(1,234.50)",14 Mar 1980\n20.00-,3/4/1980\n';
  expect(await rowsOf(layout, file)).toMatchObject([
    { paid: "-1234.50", day: "1980-03-14" },
    { paid: "-20.00", day: "raw:3/4/1980" },
  ]);
  expect((await checkFile(layout, file)).counts).toMatchObject({ accepted: 1, rejected: 1 });
});

it("refuses a packed file whose line ends are something else", async () => {
  const layout = fixed("{ name: word, width: 8 }, { name: count, width: 1, type: packed }", "lineEnd: lf,");
  await expect(checkFile(layout, "ABCDEFGH\x1fXABCDEFGH\x1f\n")).rejects.toThrow("No line end (lf) follows");
});

it("writes a step's files into a new folder with a name of one letter", async () => {
  const cwd = tempFolder();
  tempFile("t.yaml", "{ version: 1, name: t, title: T, kind: delimited, records: { detail: [{ name: a }] } }", cwd);
  tempFile("in", "x\n", cwd);
  const { stdout } = await batchdock(["feed", "route", "in", "--as", "t.yaml", "--by", "a", "-o", "q"], { cwd });
  expect(stdout).toContain("Wrote to-x.txt (1 record)");
});
