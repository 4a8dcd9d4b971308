import { expect, it } from "vitest";
import { openXmlText } from "../../../dist/records/xml/text.js";

/** A byte at a time, so that every character and line end lies on a border. */
async function decoded(bytes) {
  const source = { name: "a", size: bytes.length, read: () => [...bytes].map((byte) => Buffer.of(byte)) };
  let text = "";
  for await (const chunk of (await openXmlText(source)).chunks) text += chunk;
  return text;
}

const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");

it("gives whole characters, and one LF for each line end", async () => {
  const text = "<a>\r\né€\r😀\r\r\n</a>\r";
  for (const bytes of [Buffer.from(text), Buffer.from(`\ufeff${text}`), utf16(text), utf16(text).swap16()])
    expect(await decoded(bytes)).toBe("<a>\né€\n😀\n\n</a>\n");
});

it.each([
  ["half of a UTF-16 pair", utf16("<a>\r\n\rY\ud800f</a>")],
  ["Latin-1 in UTF-8", Buffer.from("<a>\r\n\rPe\xf1a\n</a>", "latin1")],
  ["a UTF-8 character that the end cuts off", Buffer.from("<a/>\r\n\r€").subarray(0, -1)],
  ["a byte that the declared encoding lacks", Buffer.from('<?xml version="1.0" encoding="ascii"?>\n\n\xe9', "latin1")],
])("refuses %s, naming the line", async (_, bytes) => {
  await expect(decoded(bytes)).rejects.toMatchObject({ code: "XML_ENCODING", line: 3 });
});
