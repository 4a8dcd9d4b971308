// The quick reading of a response passes over libxml2, so it must pass nothing that libxml2 would refuse.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { rootOf } from "../../dist/records/xml-outline.js";
import { readPlainXml } from "../../dist/records/xml-plain.js";
import { readXmlRecords } from "../../dist/records/xml-records.js";
import { checkAgainstSchema } from "../../dist/records/xml-schema.js";
import { accountXml, responseFile, responseXml } from "../support/e4641-files.js";
import { LONG_FORM } from "../support/long-form.js";

const SCHEMA = "schemas/e4641/response.xsd";
const XSI = ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

const VALID = responseFile([
  responseXml("1", { type: '<responseType response="N" code="Other">A &amp; B</responseType>', remarks: "Sealed" }),
  responseXml("2", {
    accounts: [
      accountXml({
        attributes: 'joint="N"',
        balances: ['date="202501" balance="-1.50" interest="0.00"', "balance='7' date='202502'"],
      }),
    ],
  }),
]);

const HINT = ' xsi:noNamespaceSchemaLocation="response.xsd"';
const ANNOTATED = VALID.replace("?>", '?>\n<?xml-stylesheet href="a.xsl"?><!-- March -->')
  .replace(" effectiveDate", `${XSI}\n${HINT} effectiveDate`)
  .replace("<owners>", "<owners><!-- one\n- or more --> <?page?>")
  .replace("Sealed", "Se<![CDATA[a &amp;\n<b>]]>l<!---->e<?mark a?b?><![CDATA[]]]]>d")
  .concat("<!-- end -->");

const ROOT = rootOf(readFileSync(SCHEMA, "utf8"));
const readPlain = (text, maxDepth = 32) => readPlainXml(text, ROOT, maxDepth, (record) => record);
const isPlain = (text, maxDepth) => readPlain(text, maxDepth) !== undefined;

function seen(element) {
  const { name, line, text, attributeNames, elements } = element;
  const own = attributeNames.filter((attribute) => !/^(xmlns|xsi:)/.test(attribute));
  const attributes = Object.fromEntries(own.map((attribute) => [attribute, element.attribute(attribute)]));
  return { name, line, text, attributes, children: elements.map(seen) };
}
const allSeen = ({ root, items }) => [root, ...items].map(seen);

function faultsOf(text) {
  try {
    return checkAgainstSchema(new TextEncoder().encode(text), SCHEMA, 32);
  } catch (error) {
    return [error.message];
  }
}

const PIECES = [
  ...`<>/="'&;: \t\n-+.0a\0\x0b\x85\xa0\u2028\ufeff\uffff😀`,
  ...[
    "&#0;",
    "a\tb",
    "a\nb",
    XSI + XSI,
    "&#9;",
    "&#13;",
    "&#32;",
    "&#49;",
    "&#xD800;",
    "&#X31;",
    "&lt;",
    "&nbsp;",
    "&toString;",
    "]]>",
    "--",
  ],
  ...["<!-- a -->", "<!-- a -- b -->", "<!--->", "<![CDATA[]]>", "<![CDATA[ ]]>", "<?a:b?>", "<!DOCTYPE a>"],
  ...["<!--", "-->", "<!-- a --->", "<![CDATA[", "<?a?>", "<?a", "?>", '<?xml version="1.0"?>', "<?XmL?>", HINT],
  ...[XSI, ' xmlns="urn:a"', ' xmlns:xsi=""', ' xsi:nil="true"', ' xml:lang="en"', ' __proto__="1"', ' joint="Y"'],
  ...[' standalone="yes"', ' standalone="maybe"', "<remarks/>", "<a/>", "></balance", "4294967296", "9".repeat(20)],
];

/** What is cut, doubled or moved: a character, a tag, an attribute, a value, a text or an element. */
const PARTS = [
  /[^]/g,
  /<[^>]*>/g,
  / \w+="[^"]*"/g,
  /(?<==")[^"]*/g,
  /(?<=>)[^<\n]+/g,
  /<(\w+)[^>]*(\/>|>[^]*?<\/\1>)/g,
  /<(\w+)>.*?<\/\1>/g,
];
const CHANGES = [
  () => "",
  (part) => part + part,
  (_part, piece) => piece,
  (part, piece) => part + piece,
  (part, _piece, other) => part + other,
  (_part, _piece, other) => other,
];

const place = fc.nat();
const edit = fc.tuple(fc.constantFrom(...PARTS), place, place, fc.constantFrom(...CHANGES), fc.constantFrom(...PIECES));

function edited(text, [kind, at, otherAt, change, piece]) {
  const parts = [...text.matchAll(kind)];
  if (parts.length === 0) return text;
  const { 0: part, index } = parts[at % parts.length];
  return text.slice(0, index) + change(part, piece, parts[otherAt % parts.length][0]) + text.slice(index + part.length);
}

it(
  "passes no damaged response that libxml2 refuses, and reads the others as saxes does",
  { timeout: 3_600_000 },
  () => {
    const options = { unbiased: true, ...(LONG_FORM ? { numRuns: 500_000 } : { numRuns: 20_000, seed: 4641 }) };
    let passed = 0;
    fc.assert(
      fc.property(fc.constantFrom(VALID, ANNOTATED), fc.array(edit, { minLength: 1, maxLength: 2 }), (whole, edits) => {
        const text = edits.reduce(edited, whole);
        if (!isPlain(text)) return;
        passed++;
        expect(faultsOf(text), text).toEqual([]);
        expect(allSeen(readPlain(text)), text).toEqual(allSeen(readXmlRecords(text, (record) => record)));
      }),
      options,
    );
    expect(passed).toBeGreaterThan(options.numRuns / 20);
  },
);

it.each([
  ["as it is", VALID],
  ["with .NET's declarations", VALID.replace(" effectiveDate", `${XSI} effectiveDate`)],
  ["with references", VALID.replace("Sealed", "caf&#233; &#xE9;&#13;&apos;")],
  ["with comments, instructions, CDATA and the place of its XSD", ANNOTATED],
  ["with the four decimals of SQL Server's money", VALID.replace("-1.50", "-1.5000")],
  ["as Java declares it", VALID.replace("?>", ' standalone="no"?>')],
  ["with no XML declaration", VALID.slice(VALID.indexOf("<AVS"))],
])("passes a usual response %s", (_, text) => {
  expect([isPlain(text), faultsOf(text)]).toEqual([true, []]);
  expect(allSeen(readPlain(text))).toEqual(allSeen(readXmlRecords(text, (record) => record)));
});

it.each([
  ["the end of a CDATA section in text", "Sealed", "a]]>b"],
  ["two hyphens in a comment", "<owners>", "<owners><!-- a --x"],
  ["a second XML declaration", "<owners>", '<owners><?xml version="1.0"?>'],
  ["CDATA between elements", "<owners>", "<owners><![CDATA[a]]>"],
  ["a prefix that is not declared", " effectiveDate", `${HINT} effectiveDate`],
  ["white space in a balance", "'202502'/>", "'202502'> </balance>"],
  ["an empty tag that needs children", /<owners>.*<\/owners>/, "<owners/>"],
])("leaves %s for libxml2 to refuse", (_, from, to) => {
  const text = VALID.replace(from, to);
  expect([isPlain(text), faultsOf(text).length > 0]).toEqual([false, true]);
});

it("leaves the limits to libxml2", () => {
  expect([isPlain(VALID, 7), isPlain(VALID, 6)]).toEqual([true, false]);
  for (const [after, filler] of [
    ["Sealed", "a"],
    ["Sealed", "<![CDATA[a]]>"],
    ["UTF-8", "a"],
    ["</owners", " "],
    ["</owners>", " "],
    ["</AVSResponses>", " "],
  ])
    expect([1000, 50_000].map((times) => isPlain(VALID.replace(after, after + filler.repeat(times))))).toEqual([
      true,
      false,
    ]);
});

it.each([
  ['type="xs:string" minOccurs="0"', 'type="xs:string" fixed="a"', "fixed in xs:element"],
  ['type="xs:string" minOccurs="0"', 'type="xs:date"', "xs:date"],
  ['maxOccurs="unbounded"', 'maxOccurs="9"', 'maxOccurs="9"'],
  ['type="xs:decimal"', 'type="xs:int"', "xs:int"],
  [/xs:sequence/g, "xs:choice", "xs:choice in xs:complexType"],
])("makes no outline that would miss a constraint, as where %s becomes %s", (from, to, named) => {
  expect(() => rootOf(readFileSync(SCHEMA, "utf8").replace(from, to))).toThrow(`${named} cannot be outlined`);
});
