import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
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
import { tempFile } from "../../support/programs.js";
import { inFull } from "../../support/short-form.js";
import { closeSites, TestSite } from "../../support/site.js";

let site;
let used = 0;
const openRequest = () => String(++used);

beforeAll(async () => {
  site = await TestSite.create([
    AGENCY,
    aesBank(),
    aesBank("second-bank"),
    { ...aesBank("strict-bank"), strict: true },
  ]);
  const requests = Array.from({ length: 100 }, (_, index) => ({ request_id: String(index + 1) }));
  await site.send(
    "ssa",
    "submissions/a.csv",
    requestsCsv([...requests, { institution: "second-bank", request_id: "THEIRS" }]),
  );
  await site.run("e4641-requests");
});
afterAll(closeSites);

const send = async (xml, bank = "first-bank") => site.send(bank, "responses/r.aes", await encrypted(xml));
const resultsOf = (file) =>
  file.outputs.flatMap(({ content }) =>
    content
      .toString()
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)),
  );
const offlineCodes = async (xml) =>
  (await validate(tempFile("r.xml", xml), { format: "e4641-response" })).findings.map(({ code }) => code);
const withAccount = (fields) => ({ accounts: [accountXml(fields)] });
const withBalance = (balance) => withAccount({ balances: [balance] });
const withMonths = (...dates) =>
  withAccount({ balances: dates.map((date) => `date="${date}" balance="1" interest="0"`) });

inFull.describe("file errors", () => {
  const [DOCUMENT, UTF_8, COUNT, SCHEMA] = [
    "Failed: Cannot create Response XML Document",
    "Failed invalid byte 2 of 4-byte UTF-8 Sequence",
    "Failed Process: Exception: Error accountCount is not equal to actual number of accounts",
    "Failed xmlValidation SAXException",
  ];

  it.each([
    [DOCUMENT, "is cut off", 4, (good) => responseFile([good, responseXml("2")]).slice(0, -30)],
    [DOCUMENT, "has a bare ampersand", 4, (good) => responseFile([good, responseXml("2", { remarks: "A & B" })])],
    [DOCUMENT, "has a control character", 4, (good) => responseFile([good, responseXml("2", { remarks: "\x01" })])],
    [
      DOCUMENT,
      "has a DOCTYPE",
      2,
      (good) => responseFile([good]).replace("\n", '\n<!-- a --><!DOCTYPE x [<!ENTITY e "e">]>'),
    ],
    [DOCUMENT, "nests too deep", 4, (good) => responseFile([good, "<a>".repeat(40) + "</a>".repeat(40)])],
    [DOCUMENT, "is no XML", 1, () => "id,balance\n"],
    [
      UTF_8,
      "is in Latin-1 and says UTF-8",
      4,
      (good) => Buffer.from(responseFile([good, responseXml("2", { remarks: "Peña" })]), "latin1"),
    ],
    [COUNT, "miscounts accounts", 4, (good) => responseFile([good, responseXml("2", { count: 1 })])],
    [COUNT, "miscounts responses", 2, (good) => responseFile([good], { count: 2 })],
    [
      SCHEMA,
      "lacks an element",
      4,
      (good) => responseFile([good, '<response requestId="2"><accounts count="0"/></response>']),
    ],
    [
      SCHEMA,
      "has a balance that is no number",
      6,
      (good) => responseFile([good, responseXml("2", withBalance('date="202506" balance="1,000.00" interest="0"'))]),
    ],
    [SCHEMA, "has no response", 2, () => responseFile([])],
  ])("gives %s to a file that %s, at line %i, and takes nothing from it", async (code, _, line, make) => {
    const id = openRequest();
    const xml = make(responseXml(id));
    expect(await send(xml)).toMatchObject({ status: "rejected", findings: [{ code, line }], outputs: [] });
    expect(site.query("select state from e4641_requests where request_id = ?", id)).toEqual([{ state: "sent" }]);
    expect(await offlineCodes(xml)).toEqual([code]);
  });

  it("gives the document error to a wrong key and to an empty file", async () => {
    const wrongKey = await site.send(
      "first-bank",
      "responses/r.aes",
      await encrypted(responseFile([responseXml("1")]), "wrong"),
    );
    expect(wrongKey.findings).toMatchObject([{ code: DOCUMENT, message: expect.stringContaining("another key") }]);
    expect((await site.send("first-bank", "responses/r.aes", "")).findings).toMatchObject([
      { code: DOCUMENT, message: "The file is empty." },
    ]);
  });

  it("gives FileAccessError to a file that cannot be read from the mailbox", async () => {
    symlinkSync("/nowhere", site.mailbox("first-bank", "responses/r.aes"));
    await site.run("sweep");
    expect(site.arrivals().at(-1)).toMatchObject({ status: "failed", codes: ["FileAccessError"] });
  });

  it("gives FileAccessError to a file that cannot be read from the vault", async () => {
    const { id } = await send("x");
    const vaulted = join(site.root, "data/vault", id.slice(0, 2), `${id}.0`);
    mkdirSync(dirname(vaulted), { recursive: true });
    writeFileSync(vaulted, "damaged");
    site.execute(
      `update files set status = 'waiting' where id = '${id}'; delete from findings where file_id = '${id}'`,
    );
    await site.run("sweep");
    expect(site.file(id)).toMatchObject({ status: "failed", codes: ["FileAccessError"] });
  });

  it.each([
    [
      "NOT_UTF_8",
      UTF_8,
      (id) => Buffer.from(responseFile([responseXml(id, { remarks: "Peña" })], { encoding: "ISO-8859-1" }), "latin1"),
    ],
    [
      "NOT_UTF_8",
      UTF_8,
      (id) =>
        Buffer.from(`\uFEFF${responseFile([responseXml(id, { remarks: "Peña" })], { encoding: "UTF-16" })}`, "utf16le"),
    ],
    [
      "MISSING_INTEREST",
      SCHEMA,
      (id) => responseFile([responseXml(id, { ...withBalance('date="202506" balance="1"'), remarks: "Peña" })]),
    ],
  ])("warns with %s, and gives a strict partner %s", async (warning, error, make) => {
    const file = await send(make(openRequest()));
    expect(file.findings).toMatchObject([{ severity: "warning", code: warning }]);
    expect(resultsOf(file)[0].remarks).toBe("Peña");
    expect(await send(make("1"), "strict-bank")).toMatchObject({ status: "rejected", codes: [error] });
  });
});

describe("response errors", () => {
  const willNot = (attributes, text = "") => ({
    type: `<responseType response="N" ${attributes}>${text}</responseType>`,
  });

  it.each([
    ["Unknown Error", "a reason of 1,001 characters", willNot('code="Other"', "x".repeat(1001))],
    ["Error Saving Accounts", "an account number of 29 characters", withAccount({ number: "9".repeat(29) })],
    ["Error Saving Accounts", "a name of 101 characters", withAccount({ last: "x".repeat(101) })],
    ["Error Saving Balances", "three decimals", withBalance('date="202506" balance="1.005" interest="0"')],
    ["Error Saving Balances", "17 characters", withBalance('date="202506" balance="12345678901234.56" interest="0"')],
    ["Error Saving Remarks", "remarks of 1,001 characters", { remarks: "x".repeat(1001) }],
    ["Invalid Dates in Balances", "month 13", withBalance('date="202513" balance="1" interest="0"')],
    ["Invalid Dates in Balances", "a two-digit year", withBalance('date="2506" balance="1" interest="0"')],
    ["Invalid Dates in Balances", "the year 9999 alone", withMonths("999901")],
    ["Invalid Dates in Balances", "the year 9999 beside a good month", withMonths("202506", "999901")],
    ["Invalid Dates in Balances", "the year 0", withMonths("000001", "202506")],
    ["Invalid Dates in Balances", "a database's empty date", withMonths("190001", "202506")],
    [
      "Invalid Dates in Balances",
      "two amounts of interest for a month",
      withAccount({ balances: ["1", "2"].map((amount) => `date="202506" balance="1" interest="${amount}"`) }),
    ],
    [
      "Invalid Dates in Balances",
      "two balances for a month",
      withAccount({ balances: ["1", "2"].map((amount) => `date="202506" balance="${amount}" interest="0"`) }),
    ],
    ["Invalid Response Element", "response X", { type: '<responseType response="X"/>' }],
    ["Invalid Response Element", "N without a code", willNot("")],
    ["Invalid Response Element", "N with an unknown code", willNot('code="Busy"')],
    ["Invalid Response Element", "Other without text", willNot('code="Other"', " ")],
    ["Invalid Response Element", "N with accounts", { ...willNot('code="InvalidNameForSSN"'), ...withAccount() }],
    ["Invalid Accounts Element", "no account number", withAccount({ number: "" })],
    ["Invalid Accounts Element", "half an owner's name", withAccount({ first: "" })],
    ["Invalid Accounts Element", "an unknown account type", withAccount({ type: '<accountType code="DDA"/>' })],
    ["Invalid Accounts Element", "OTHER without text", withAccount({ type: '<accountType code="OTHER"/>' })],
  ])("gives Ignored: %s for %s, alone, and leaves the request open", async (error, _, fault) => {
    const [id, neighbour] = [openRequest(), openRequest()];
    const xml = responseFile([responseXml(id, fault), responseXml(neighbour)]);
    const file = await send(xml);
    expect(file).toMatchObject({
      status: "processed",
      codes: [`Ignored: ${error}`],
      counts: { records: 2, accepted: 1, rejected: 1 },
    });
    expect(file.findings[0].message).not.toMatch(/\d{9}/);
    expect(await offlineCodes(xml)).toEqual(file.codes);
    expect((await send(responseFile([responseXml(id)]))).accepted).toBe(1);
  });

  it("answers an unknown id, another institution's and an unsent one alike", async () => {
    await site.send("ssa", "submissions/b.csv", requestsCsv([{ request_id: "QUEUED" }]));
    const { findings } = await send(responseFile(["NOSUCH", "THEIRS", "QUEUED"].map((id) => responseXml(id))));
    expect(findings.map(({ code }) => code)).toEqual(Array(3).fill("Ignored: Invalid Request State"));
    expect(new Set(findings.map(({ message }) => message.replace(/".*"/, ""))).size).toBe(1);
  });

  it("lets the first valid response to a request stand", async () => {
    const id = openRequest();
    const file = await send(
      responseFile([
        responseXml(id, willNot("")),
        responseXml(id, { remarks: "first" }),
        responseXml(id, { remarks: "second" }),
      ]),
    );
    expect(file.findings).toMatchObject([{ line: 3 }, { line: 5, code: "Ignored: Previously Responded" }]);
    expect(resultsOf(file)).toMatchObject([{ remarks: "first" }]);
  });

  it("drops balances outside the months asked for, and ignores an account that has no other", async () => {
    const file = await send(
      responseFile([
        responseXml(openRequest(), withMonths(202412, 202501, 202512, 202601)),
        responseXml(openRequest(), withMonths(202412, 202601)),
      ]),
    );
    expect(resultsOf(file)[0].accounts[0].balances.map(({ date }) => date)).toEqual(["202501", "202512"]);
    expect(file.codes).toEqual(["Ignored: Invalid Accounts Element"]);
  });

  it("on 2 March takes April's balance for March's closing one, and May's for an invalid date", async () => {
    const file = await send(
      responseFile([202604, 202605].map((month) => responseXml(openRequest(), withMonths(202506, month)))),
    );
    expect(file.findings).toMatchObject([
      { code: "Ignored: Invalid Dates in Balances", message: expect.stringContaining("202605") },
    ]);
    expect(file.counts).toEqual({ records: 2, accepted: 1, rejected: 1 });
  });

  it.each([
    [202505, 202506, 202506],
    [202506, 202506, 202505],
    [202506, 202505, 202506],
  ])("gives the agency each month once, of %i, %i and %i", async (...months) => {
    const file = await send(responseFile([responseXml(openRequest(), withMonths(...months))]));
    expect(
      resultsOf(file)[0]
        .accounts[0].balances.map(({ date }) => date)
        .sort(),
    ).toEqual(["202505", "202506"]);
  });

  it("accepts true balances under a stale effectiveDate", async () => {
    const xml = responseFile([responseXml(openRequest(), withMonths(202506))]).replace(
      "20260302090000",
      "20130729192357",
    );
    expect(await send(xml)).toMatchObject({ accepted: 1, codes: [] });
  });
});

it("queues a request for months that have yet to come, with a warning", async () => {
  const rows = [
    { start: "202605", end: "202606" },
    { end: "999912" },
    { submitted: "2062-03-01" },
    { start: "202604", end: "202612" },
  ];
  const file = await site.send(
    "ssa",
    "submissions/c.csv",
    requestsCsv(rows.map((row) => ({ ...row, request_id: "" }))),
  );
  expect(file.findings.map(({ line, field }) => `${line} ${field}`)).toEqual(["2 start", "3 end", "4 submitted"]);
  expect(file.accepted).toBe(4);
});

it("gives the agency the bank's exact values", async () => {
  const amounts = ["100", "100.5", "-0.10", "9999999999999.99"];
  const account = accountXml({
    number: "00123",
    last: "O&apos;Neil &amp; Pe&#241;a &amp;#233;",
    first: "<![CDATA[<Zoë> &amp;]]> <!-- no -->&#x1F600;",
    balances: amounts.map((amount, index) => `date="20250${index + 1}" balance="${amount}" interest="0.00"`),
  });
  const file = await send(
    `\uFEFF${responseFile([responseXml(openRequest(), { accounts: [account], remarks: "😀".repeat(1000) })]).replaceAll("\n", "\r\n")}`,
  );
  expect(resultsOf(file)[0].accounts).toMatchObject([
    {
      accountNumber: "00123",
      owners: [{ last: "O'Neil & Peña &#233;", first: "<Zoë> &amp; 😀" }],
      balances: amounts.map((balance) => ({ balance })),
    },
  ]);
});
