// libxml2 sees a long list only in pieces. What is said of them must be what xmllint says of the whole file.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, it } from "vitest";
import { responseOf } from "../../dist/exchanges/e4641/responses/response.js";
import { readXmlList } from "../../dist/records/xml/list.js";
import { Refusal } from "../../dist/system/errors.js";
import { accountXml, responseFile, responseXml } from "../support/e4641-files.js";
import { LONG_FORM } from "../support/long-form.js";
import { describeWith } from "../support/needs.js";
import { tempFolder } from "../support/programs.js";

const SCHEMA = "schemas/e4641/response.xsd";
const LIMITS = { xmlBytes: 1e8, xmlDepth: 32 };
const XSI = ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

async function read(bytes, { pieceLength = undefined, chunkBytes = bytes.length }) {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunkBytes) chunks.push(bytes.subarray(at, at + chunkBytes));
  const source = { name: "a.xml", size: bytes.length, read: () => chunks };
  const responses = [];
  try {
    for await (const { records } of readXmlList(source, { schemaPath: SCHEMA, pieceLength }, LIMITS))
      responses.push(...records.map((record, index) => responseOf(record, responses.length + index + 1)));
    return { verdict: "valid", errors: [], responses };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { verdict: error.code, errors: error.errors ?? [{ line: error.line, message: error.message }] };
  }
}

/** Versions of libxml2 word their syntax errors differently, but agree on the element that breaks a schema. */
const outline = ({ verdict, errors }) => ({
  verdict,
  places: errors.map(({ line, message }) => `${line} ${/^Element '.*?':/.exec(message)?.[0] ?? ""}`),
});

function xmllint(documents) {
  const folder = tempFolder();
  const paths = documents.map((_, index) => join(folder, `${index}.xml`));
  for (const [index, path] of paths.entries()) writeFileSync(path, documents[index]);
  const { stderr } = spawnSync("xmllint", ["--noout", "--schema", SCHEMA, ...paths], { maxBuffer: 1e9 });
  const said = documents.map(() => ({ XML_SYNTAX: [], XML_SCHEMA: [] }));
  const complaint = /^\S+\/(\d+)\.xml:(\d+): .*?(parser|namespace|Schemas validity) error : (.*)/gm;
  for (const [, index, line, kind, message] of String(stderr).matchAll(complaint))
    said[index][kind === "Schemas validity" ? "XML_SCHEMA" : "XML_SYNTAX"].push({ line: Number(line), message });
  return said.map(({ XML_SYNTAX, XML_SCHEMA }) =>
    XML_SYNTAX.length > 0
      ? { verdict: "XML_SYNTAX", errors: XML_SYNTAX.slice(0, 1) }
      : { verdict: XML_SCHEMA.length > 0 ? "XML_SCHEMA" : "valid", errors: XML_SCHEMA.slice(0, 100) },
  );
}

const mostly = (weight, usual, rare) =>
  fc.oneof({ weight, arbitrary: fc.constantFrom(...usual) }, { weight: 1, arbitrary: fc.constantFrom(...rare) });
const withBalance = (balance) => responseXml("7", { accounts: [accountXml({ balances: [balance] })] });
const PLAIN = responseXml("1");
const BAD_BALANCE = withBalance('date="202501" balance="1,200.00"');

const record = mostly(
  7,
  [
    PLAIN,
    withBalance("date='202501'\nbalance='-1.50'"),
    responseXml("é>", { remarks: "Peña € 😀 &amp; &#233;\n<![CDATA[</response><response>]]>" }),
    PLAIN.replace(" requestId", '\n xmlns=""\txmlns:b="urn:b"\n requestId').replace(
      "<accounts",
      "<!-- <a> --><?b c?>$&",
    ),
  ],
  [
    BAD_BALANCE,
    responseXml("2", { accounts: Array(60).fill(accountXml({ balances: ['date="x"'] })) }),
    withBalance('date="202501" balance="1" bank:note="a"'),
    PLAIN.replace("<accounts", '<remarks xsi:nil="true"/>$&'),
    PLAIN.replace(" requestId", ' xsi:type="Response" requestId'),
    PLAIN.replace(" requestId", ' xmlns="urn:b" requestId'),
    PLAIN.replaceAll(/response\b(?!=)/g, "bank:response"),
    '<response requestId="3"/>',
    "<other>\n<response/></other>",
    PLAIN.replace("</accounts>", "\n"),
    PLAIN.replace("</response>", ""),
    PLAIN.replace(" requestId", ' requestId="2"\n requestId'),
    responseXml("4", { remarks: "A & B" }),
    responseXml("5", { remarks: "&nbsp;" }),
    responseXml("6", { remarks: "\x01" }),
  ],
);
const FULL = responseXml("8", {
  accounts: Array(3).fill(accountXml({ balances: Array(4).fill('date="202501"\nbalance="1"') })),
  remarks: "a",
});
/** Something more between any two of its tags, or one element less. */
const altered = fc
  .tuple(
    fc.nat(),
    fc.constantFrom(
      ...[
        "<!-- a\n-->",
        "<!---->\n<!---->",
        "a",
        "<!---->a<!---->b",
        "<x/>\n<x/><x/><y/>",
        "<x><y/><y/></x><x/>",
        "</x>",
      ],
      ...['<balance date="1" balance="1" xmlns="urn:b"/>', "<last/><last/><last/>", "<owners/>", "<accounts/>", ""],
    ),
  )
  .map(([choice, extra]) => {
    const places = [...FULL.matchAll(extra ? /(?<=>)/g : /<(\w+)(?=([^>]*\/>|[^]*?<\/\1>))/g)];
    const { index, 0: opening, 2: rest = "" } = places[choice % places.length];
    return FULL.slice(0, index) + extra + FULL.slice(index + opening.length + rest.length);
  });
const gap = mostly(
  20,
  ["", "\n", "\n\n  ", "<!-- </AVSResponses>\n<response> -->", "\n<?page <response>?>\n"],
  [
    "text",
    "\n&amp;\n",
    "a<!---->b",
    "<![CDATA[x]]>",
    "<",
    "]]>",
    "<!-- a -- b -->",
    "</a>",
    "</AVSResponses>",
    "<?xml version='1.0'?>",
  ],
);
const ROOT = ' effectiveDate="20260302090000" count="1"';
const root = mostly(
  4,
  [
    ROOT,
    `${XSI}\n xmlns:bank="urn:bank"\n${ROOT}\n`,
    `${XSI} xmlns:bank='a:b' xsi:noNamespaceSchemaLocation="a>b"${ROOT}`,
  ],
  ["", `\n count="x"\n other="1"${XSI}`, ` xmlns="urn:a"${ROOT}`, `${XSI} xsi:nil="true"${ROOT}`, `${ROOT} count="2"`],
);
const ending = mostly(
  8,
  ["</AVSResponses>", "</AVSResponses\n>\n<!-- end -->\n<?done?>\n"],
  ["", "\n<response", "<!-- open\n", "</AVSResponse>", "</AVSResponses>\ntext", "</AVSResponses>\n<AVSResponses/>"],
);

const sample = fc
  .record({
    prolog: fc.constantFrom("", "\n", "\n<!-- <AVSResponses>\n-->\n<?style a?>"),
    root,
    body: fc.array(fc.tuple(gap, fc.oneof({ weight: 6, arbitrary: record }, altered)), { maxLength: 8, size: "max" }),
    last: gap,
    ending,
    lineEnd: fc.constantFrom("\n", "\r\n", " "),
    encoding: fc.constantFrom("UTF-8", "UTF-8", "UTF-16", "UTF-16BE", "windows-1252", "ISO-8859-1"),
    pieceLength: fc.constantFrom(1, 150, 300, 1000),
    chunkBytes: fc.constantFrom(1, 2, 3, 7, 61, 500),
  })
  .map(({ prolog, root, body, last, ending, lineEnd, encoding, ...sizes }) => {
    const text = `<?xml version="1.0" encoding="${encoding}"?>${prolog}<AVSResponses${root}>${body.flat().join("")}${last}${ending}`;
    const bytes = iconv.encode(text.replaceAll("\n", lineEnd), encoding, { addBOM: encoding.startsWith("UTF-16") });
    return { text, bytes, sizes };
  });

describeWith(["xmllint"], "a response file that is judged in pieces", () => {
  it("gets the verdict, lines and order of findings that the whole file gets", async () => {
    const seed = LONG_FORM ? Date.now() : 4641;
    const samples = fc.sample(sample, { seed, numRuns: LONG_FORM ? 10_000 : 500 });
    const expected = xmllint(samples.map(({ bytes }) => bytes));
    for (const [index, { text, bytes, sizes }] of samples.entries()) {
      const [inPieces, whole] = [await read(bytes, sizes), await read(bytes, { pieceLength: Infinity })];
      const about = `Seed ${seed}, sample ${index}: ${text}`;
      expect(outline(inPieces), about).toEqual(outline(expected[index]));
      expect(inPieces, about).toEqual(whole);
    }
    for (const verdict of ["valid", "XML_SCHEMA", "XML_SYNTAX"])
      expect(expected.filter((each) => each.verdict === verdict).length).toBeGreaterThan(samples.length / 10);
  }, 600_000);

  // Past 65,535 xmllint only guesses at an element's line, so it is asked about the file without the blank lines.
  it.each([
    ["breaks the schema", BAD_BALANCE],
    ["is not well-formed", PLAIN.replace("</accounts>", "\n")],
  ])("has true lines past 65,535 where it %s", async (_, faulty) => {
    const fileWith = (blanks) => Buffer.from(responseFile([PLAIN + "\n".repeat(blanks), faulty, PLAIN, faulty]));
    const [{ verdict, errors }] = xmllint([fileWith(0)]);
    const shifted = errors.map((error) => ({ ...error, line: error.line + 70_000 }));
    expect(outline(await read(fileWith(70_000), {}))).toEqual(outline({ verdict, errors: shifted }));
  });

  it("gets the same findings where it is so large that libxml2 has a thread of its own", async () => {
    const many = Array(3000).fill(responseXml("1", { remarks: "😀é".repeat(20) }));
    const files = [PLAIN, BAD_BALANCE, "<other/>", "text", "<a:b/>", "&"].map((odd) =>
      Buffer.from(responseFile([...many, odd, ...many, odd])),
    );
    const expected = xmllint(files);
    for (const [index, file] of files.entries())
      expect(outline(await read(file, {}))).toEqual(outline(expected[index]));
  });
});
