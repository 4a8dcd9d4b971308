import { readFileSync } from "node:fs";
import fc from "fast-check";
import { afterEach, expect, it } from "vitest";
import { validate } from "../../../dist/tools/offline/validate.js";
import {
  accountXml,
  aesBank,
  AGENCY,
  encrypted,
  requestsCsv,
  responseFile,
  responseXml,
} from "../../support/e4641-files.js";
import { describeWith, reference } from "../../support/needs.js";
import { batchdock, run, tempFile, tempFolder } from "../../support/programs.js";
import { closeSites, TestSite } from "../../support/site.js";

afterEach(closeSites);

const balance = (month) => `date="${month}" balance="1.00" interest="0.00"`;

async function sentRequests(count) {
  const bank = aesBank();
  const site = await TestSite.create([AGENCY, bank]);
  await site.send(
    "ssa",
    "submissions/a.csv",
    requestsCsv(Array.from({ length: count }, (_, id) => ({ request_id: String(id), end: "202503" }))),
  );
  const [file] = await site.outputsOf("e4641-requests");
  const check = async (xml) =>
    JSON.parse(
      (
        await batchdock([
          "validate",
          tempFile("r.xml", xml),
          "--json",
          "--requests",
          tempFile("q.aes", file.content),
          "--aes-key",
          bank.aesKey.file,
        ])
      ).stdout,
    );
  return { site, check };
}

it("gives the hub's own findings, with their lines, against an encrypted request file", async () => {
  const { site, check } = await sentRequests(4);
  const xml = responseFile([
    responseXml("0"),
    responseXml("0"),
    responseXml("99"),
    responseXml("1", { accounts: [accountXml({ balances: [balance("202412")] })] }),
    responseXml("1"),
    responseXml("2", { type: '<responseType response="N"/>' }),
  ]);
  const [offline, onHub] = [await check(xml), await site.send("first-bank", "responses/r.aes", await encrypted(xml))];
  expect(offline.findings.map(({ line, code }) => `${line} ${code}`)).toEqual([
    "4 Ignored: Previously Responded",
    "5 Ignored: Invalid Request State",
    "6 Ignored: Invalid Accounts Element",
    "10 Ignored: Invalid Response Element",
  ]);
  const { counts, findings } = JSON.parse((await site.cli("files", onHub.id, "--json")).stdout);
  expect({ counts, findings }).toEqual({ counts: offline.counts, findings: offline.findings });
  expect(offline.advice).toMatchObject([
    { code: "UNANSWERED", message: expect.stringContaining("2 requests open (2, 3)") },
  ]);
});

it.each(["<!-- answers <AVSRequests> -->", '<?xml-stylesheet href="a.xsl" encoding="ISO-8859-1"?>'])(
  "tells a response's format and encoding after %s",
  async (aside) => {
    const xml = responseFile([responseXml("1", { remarks: "é".repeat(600) })]).replace(/.*/, aside);
    expect(await validate(tempFile("r.xml", xml), {})).toMatchObject({ format: "e4641-response", findings: [] });
  },
);

it("advises on what the hub would accept and a person would not", async () => {
  const { check } = await sentRequests(6);
  const whole = { balances: ["202501", "202502", "202503"].map(balance) };
  const { verdict, advice } = await check(
    responseFile([
      responseXml("0", { accounts: [accountXml({ balances: [balance("202503")] })] }),
      responseXml("1", { accounts: [accountXml(whole)], remarks: "1234: Opened 1/2025" }),
      responseXml("2", { accounts: [accountXml(whole)], remarks: "9999: Opened 03/2025, 1234: Closed 02/2025" }),
      responseXml("3", { accounts: [accountXml({ ...whole, attributes: 'joint="Y"' })] }),
      responseXml("4", { type: '<responseType response="N" code="Other">No accounts found</responseType>' }),
      responseXml("5", { accounts: [accountXml({ balances: [balance("202503")] })], remarks: "1234: Opened 02/2025" }),
    ]),
  );
  expect([verdict, ...advice.map(({ code }) => code)]).toEqual([
    "accepted",
    "MISSING_OPEN_OR_CLOSE_DATE",
    "BALANCE_BEFORE_OPENING",
    "BALANCE_AFTER_CLOSING",
    "MISSING_OWNER",
    "WRONG_RESPONSE_TYPE",
  ]);
});

describeWith(["xmllint", "BATCHDOCK_REFERENCE"], "against xmllint with the schema that SSA prints", () => {
  const VALID = responseFile([
    responseXml("1"),
    responseXml("2", { type: '<responseType response="N" code="Other">Sealed</responseType>' }),
    responseXml("3", {
      accounts: [accountXml({ attributes: 'joint="N"', balances: ["202501", "202502"].map(balance) }), accountXml()],
      remarks: "A &amp; B",
    }),
  ]);
  const VALUES = [
    "",
    "-1",
    "1.5",
    "1e3",
    "abc",
    "0x7",
    "+7",
    "007",
    "1,000.00",
    ".5",
    "4294967296",
    "&#65;",
    "&nbsp;",
    "a<b",
    "é",
  ];
  const ELEMENT = /<(\w+)[^>]*\/>|<(last|first|owner|remarks|accountNumber|balances)>.*?<\/\2>/g;
  const MUTATIONS = [
    [ELEMENT, () => ""],
    [ELEMENT, (found) => found + found],
    [/ (?!version|encoding)\w+="[^"]*"/g, () => ""],
    [/(?<= (?!version|encoding|effectiveDate)\w+=")[^"]*/g, (_found, value) => value],
    [/(?<=>)[^<\n]+/g, (_found, value) => value],
    [/(?<=[^?]>)/g, (_found, value, pick) => [value, "<extra/>", "<!-- note -->", "<![CDATA[ ]]>", "\n  "][pick % 5]],
    [/(?<=<\w+)(?=[ >])/g, (_found, _value, pick) => [' extra="1"', ' xmlns="urn:other"', ' joint="Y"', "s"][pick % 4]],
    [/(<last>.*?<\/last>)(<first>.*?<\/first>)/g, (found) => found.replace(/(.*<\/last>)(.*)/, "$2$1")],
    [/<\/\w+>/g, () => ""],
  ];

  /** The print closes too early at a page's end, and lacks the end of `account`'s sequence. */
  function printedSchema() {
    const lines = readFileSync(reference("specs/e4641.txt"), "utf8").split("\n");
    const text = [...lines.slice(711, 766), ...lines.slice(786, 803), "</xs:sequence>", ...lines.slice(803, 827)].join(
      "\n",
    );
    return tempFile("printed.xsd", text);
  }

  it("gives the same verdict on 400 seeded mutations", async () => {
    const folder = tempFolder();
    const picks = fc.tuple(fc.constantFrom(...MUTATIONS), fc.nat(), fc.constantFrom(...VALUES), fc.nat());
    const paths = fc
      .sample(picks, { seed: 4641, numRuns: 400, unbiased: true })
      .map(([[pattern, change], place, value, pick], index) => {
        const places = [...VALID.matchAll(pattern)];
        const { 0: found, index: at } = places[place % places.length];
        return tempFile(
          `${index}.xml`,
          VALID.slice(0, at) + change(found, value, pick) + VALID.slice(at + found.length),
          folder,
        );
      });
    const { stderr } = await run("xmllint", ["--noout", "--nonet", "--schema", printedSchema(), ...paths]);
    const theirs = paths.filter((path) => stderr.includes(`${path} validates`));
    const ours = [];
    for (const path of paths) {
      const { findings } = await validate(path, { format: "e4641-response", strict: true });
      if (!findings.some(({ code }) => /SAXException|Cannot create/.test(code))) ours.push(path);
    }
    const differing = paths.filter((path) => ours.includes(path) !== theirs.includes(path));
    const linesOf = (text) => text.split("\n");
    expect(
      differing.map((path) => [
        ours.includes(path),
        ...linesOf(readFileSync(path, "utf8")).filter((line) => !linesOf(VALID).includes(line)),
      ]),
    ).toEqual([]);
    expect([theirs.length > 80, theirs.length < 320]).toEqual([true, true]);
  });
});
