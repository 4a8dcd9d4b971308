import { expect, it } from "vitest";
import { layoutExcerpts, tableExcerpts, xmlExcerpts } from "../../dist/records/excerpts.js";
import { Layout } from "../../dist/records/layout/layout.js";
import { bufferSource } from "../../dist/system/bytes.js";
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

it("gives a long XML file's excerpts whole and in order, and reads no further than the last", async () => {
  const record = (id) => `<response requestId="${id}">\n<remarks>Sealed</remarks></response>\n`;
  const records = Array.from({ length: 100 }, (_, id) => record(id).replace(/\n/g, id === 2 ? "" : "\n"));
  const bytes = Buffer.from(`<AVSResponses>\n${records.join("")}</AVSResponses>`);
  let at = 0;
  function* read() {
    for (at = 0; at < bytes.length; at += 7) yield bytes.subarray(at, at + 7);
  }
  const excerpts = [];
  // Two records begin on line 6.
  for await (const batch of xmlExcerpts({ name: "a", size: bytes.length, read }, { lines: new Set([8, 6, 5, 4]) }))
    excerpts.push(...batch.map(({ line, fields }) => [line, Object.fromEntries(fields)]));
  expect(excerpts).toEqual([
    [4, { requestId: "1", remarks: "Sealed" }],
    [5, { remarks: "Sealed" }],
    [8, { requestId: "4", remarks: "Sealed" }],
  ]);
  expect(at).toBeLessThan(bytes.length / 10);
});
