import { describe, expect, it } from "vitest";
import { readXmlList } from "../../dist/records/xml-list.js";
import { decodeXml } from "../../dist/records/xml-text.js";
import { bufferSource } from "../../dist/system/bytes.js";

const RECORD = `<response requestId="1"><responseType response="Y"/><accounts count="0"/><remarks>${"😀é".repeat(167)}</remarks></response>\n`;

describe.each([
  ["a small document", 5],
  ["one so large that it has a thread of its own", 5000],
])("%s", (_, records) => {
  const endingIn = (last) => {
    const text = `<AVSResponses effectiveDate="20260302090000" count="1">\n${RECORD.repeat(records)}${last}</AVSResponses>`;
    const [source, limits] = [bufferSource("a", Buffer.from(text)), { xmlBytes: 1e7, xmlDepth: 32 }];
    return readXmlList(source, "schemas/e4641/response.xsd", limits, (record) => record.line);
  };
  const line = records + 2;

  it("gives each record once, also where the end is so unusual that libxml2 is asked", async () => {
    const lines = Array.from({ length: records + 1 }, (_, index) => index + 2);
    for (const last of [RECORD, RECORD.replace("<remarks", '<remarks xmlns:a="urn:a"')])
      expect((await endingIn(last)).items).toEqual(lines);
  });

  it("has its faults named by line", async () => {
    expect((await endingIn("<other/>")).faults).toEqual([{ line, message: expect.stringContaining("other") }]);
  });

  it("is refused where it is not well-formed, or nests too deep", async () => {
    await expect(endingIn("<response>")).rejects.toMatchObject({ code: "XML_SYNTAX", line });
    await expect(endingIn("<a>".repeat(40) + "</a>".repeat(40))).rejects.toMatchObject({ code: "TOO_LARGE", line });
  });
});

it("refuses UTF-16 that holds half of a pair, and takes a whole one", () => {
  const decoded = (text) => decodeXml(Buffer.from(`\ufeff<a>\n${text}</a>`, "utf16le")).text;
  expect(decoded("😀")).toBe("<a>\n😀</a>");
  expect(() => decoded("Y\ud800f")).toThrow(expect.objectContaining({ code: "XML_ENCODING", line: 2 }));
});
