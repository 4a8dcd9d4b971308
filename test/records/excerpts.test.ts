import { expect, it } from "vitest";
import { layoutExcerpts, tableExcerpts } from "../../src/records/excerpts.js";
import { Layout } from "../../src/records/layout.js";
import { bufferSource } from "../../src/system/bytes.js";
import { account, accountFile } from "../support/ebt-files.js";

async function secondLine(excerpts, content, spec) {
  const wanted = { lines: new Set([2]), maxRecordBytes: 65_536 };
  for await (const [excerpt] of excerpts(bufferSource("file", Buffer.from(content)), spec, wanted))
    if (excerpt) return Object.fromEntries(excerpt.fields);
}

const layout = Layout.builtIn("ebt-account");
const [header, detail, ...rest] = String(accountFile([account()])).split("\n");
const { ssn, caseNumber } = layout.record("detail").read(detail);

it("shows a sound record's case number, and the end of its SSN", async () => {
  expect(await secondLine(layoutExcerpts, accountFile([account()]), layout)).toMatchObject({
    caseNumber,
    ssn: `*****${ssn.slice(-4)}`,
  });
});

it("shows no SSN in other fields, however far a record has shifted", async () => {
  const { start } = layout.record("detail").field("ssn");
  const shifted = Array.from({ length: start - 4 }, (_, lost) => detail.slice(0, 4) + detail.slice(5 + lost));
  for (const record of [
    ...shifted,
    ...shifted.map((_, gained) => detail.replace(/^..../, `$&${" ".repeat(gained + 1)}`)),
  ]) {
    const shown = await secondLine(layoutExcerpts, [header, record, ...rest].join("\n"), layout);
    expect(Object.values(shown).join(""), record).not.toContain(ssn);
  }
});

it("masks an identifier that has changed places with the SSN, and numbers in a remark", async () => {
  const spec = { required: ["request_id", "ssn", "remarks"], optional: [] };
  expect(await secondLine(tableExcerpts, "request_id,ssn,remarks\n900555111,112590,acct 12-345-6789\n", spec)).toEqual({
    request_id: "*****5111",
    ssn: "**2590",
    remarks: "acct *******6789",
  });
});
