import { describe, expect, it } from "vitest";
import { judgeXml } from "../../dist/records/xml-judge.js";
import { bufferSource } from "../../dist/system/bytes.js";

const RECORD = `<response requestId="1"><responseType response="Y"/><accounts count="0"/><remarks>${"😀é".repeat(167)}</remarks></response>\n`;

describe.each([
  ["a small document", 5],
  ["one so large that it has a thread of its own", 5000],
])("%s", (_, records) => {
  const endingIn = (last) => {
    const text = `<AVSResponses effectiveDate="20260302090000" count="1">\n${RECORD.repeat(records)}${last}</AVSResponses>`;
    return judgeXml(bufferSource("a", Buffer.from(text)), "schemas/e4641/response.xsd", {
      xmlBytes: 1e7,
      xmlDepth: 32,
    });
  };
  const line = records + 2;

  it("passes, or has its faults named by line", async () => {
    expect((await endingIn("")).faults).toEqual([]);
    expect((await endingIn("<other/>")).faults).toEqual([{ line, message: expect.stringContaining("other") }]);
  });

  it("is refused where it is not well-formed, or nests too deep", async () => {
    await expect(endingIn("<response>")).rejects.toMatchObject({ code: "XML_SYNTAX", line });
    await expect(endingIn("<a>".repeat(40) + "</a>".repeat(40))).rejects.toMatchObject({ code: "TOO_LARGE", line });
  });
});
