import { expect, it } from "vitest";
import { Layout } from "../../../dist/records/layout/layout.js";
import { checkFile } from "../../support/layouts.js";

const YAML = `version: 1
name: t
title: T
kind: delimited
records:
  detail:
    - { name: kind, type: code, values: [Full time, Other], required: true }
    - { name: weeks, type: integer, maximum: 26, required: true, checkedWhen: kind == "Full time" }
    - { name: note }
`;

async function findingsOf(content, strict = false) {
  const { findings } = await checkFile(Layout.parse(YAML), content, { strict });
  return findings.map(({ line, severity, code }) => `${line} ${severity} ${code}`);
}

it("checks a field only where its checkedWhen is true", async () => {
  expect(await findingsOf("Full time,x,\nFull time,,\nOther,x,\nOther,,\n")).toEqual([
    "1 error INVALID_FIELD",
    "2 error INVALID_FIELD",
  ]);
  expect(() => Layout.parse(YAML.replace("kind ==", "sort =="))).toThrow(/^layout:8 .*named sort/);
});

it.each([";", "\t"])("reads a file that was saved with %j between its values, unless strict", async (delimiter) => {
  const content = "Full time|26|a\nFull time|27|\n".replaceAll("|", delimiter);
  expect(await findingsOf(content)).toEqual(["1 warning OTHER_DELIMITER", "2 error INVALID_FIELD"]);
  expect(await findingsOf(content, true)).toContain("1 error OTHER_DELIMITER");
});

it("keeps the layout's delimiter where a value holds another", async () => {
  expect(await findingsOf("Full time,26,a;b;c\n")).toEqual([]);
});

it("reads a whole number that has a point, and a code that has a no-break space", async () => {
  expect(await findingsOf("Full\u00a0time,26.0,\nFull time,2.5,\nFull time,1.000,\n")).toEqual([
    "1 warning INVALID_FIELD",
    "2 error INVALID_FIELD",
    "3 error INVALID_FIELD",
  ]);
});
