import { expect, it } from "vitest";
import { Layout } from "../../src/records/layout.js";
import { checkFile } from "../support/layouts.js";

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
