import { expect, it } from "vitest";
import { responseOf } from "../../../dist/exchanges/e4641/responses/response.js";
import { readXmlList } from "../../../dist/records/xml/list.js";
import { PieceCutter } from "../../../dist/records/xml/pieces.js";
import { readXml } from "../../../dist/records/xml/reader.js";
import { RecordReader } from "../../../dist/records/xml/records.js";
import { bufferSource } from "../../../dist/system/bytes.js";

const DOCUMENT = `<?xml version="1.1"?>
<!-- <response> -->
<AVSResponses effectiveDate="20260302090000" count="2"><response
   requestId=" 007 ">
  <responseType response="N" code="Other">AT&amp;T <![CDATA[<&amp;>]]> caf&#233;<!-- aside --> &amp;#233;\u0085.</responseType>
  <accounts count="0"/><?note no?>
</response>
<response requestId="a&lt;b"><responseType response="Y"/>
  <accounts count="1"><account joint="N"><accountNumber>
    00123</accountNumber><accountType code="SAVINGS"/>
    <owners><owner><last>Vance</last><first>😀</first></owner></owners>
    <balances><balance
      date="202601" balance="1.50"/></balances>
  </account></accounts>
</response></AVSResponses>`;

it("reads records one by one as the whole-document reader does, with their lines", async () => {
  const [source, limits] = [bufferSource("a", Buffer.from(DOCUMENT)), { xmlBytes: 10_000, xmlDepth: 32 }];
  const list = { schemaPath: "schemas/e4641/response.xsd" };
  const batches = [];
  for await (const batch of readXmlList(source, list, limits)) batches.push(batch);
  const [{ root }] = batches;
  const responses = batches.flatMap(({ records }) => records.map(responseOf));
  expect([root.line, root.attribute("count")]).toEqual([3, "2"]);
  expect(responses).toMatchObject([
    { line: 3, requestId: "007", reason: "AT&T <&amp;> café &#233;\u0085." },
    { line: 8, requestId: "a<b", accounts: [{ line: 9, accountNumber: "00123", balances: [{ line: 12 }] }] },
  ]);
  const whole = await readXml(source, list.schemaPath, limits);
  expect(responses).toEqual(whole.root.children("response").map(responseOf));
});

it.each([
  ["<a><b>A & B</b>", "syntax"],
  ['<a><b c="AT&T"/><b>', "syntax"],
  ["<a><b><!-- A & B --><![CDATA[A & B]]>&am", undefined],
])("stops at a bare ampersand, and holds none of what follows: %s", (text, stoppedBy) => {
  const reader = new RecordReader(32, new PieceCutter(Infinity));
  reader.read(text);
  expect(reader.stoppedBy).toBe(stoppedBy);
});
