import iconv from "iconv-lite";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { Site } from "../../dist/site/site.js";
import { validate } from "../../dist/tools/offline/validate.js";
import { parseDate, parseMonth } from "../../dist/records/dates.js";
import { parseDollars } from "../../dist/records/money.js";
import {
  accountXml,
  aesBank,
  AGENCY,
  encrypted,
  requestsCsv,
  responseFile,
  responseXml,
} from "../support/e4641-files.js";
import { account, accountFile, STATE } from "../support/ebt-files.js";
import { batchOf, renewal, sendBatch, SUBMITTER } from "../support/edits-files.js";
import { tempFile } from "../support/programs.js";
import { closeSites, TestSite } from "../support/site.js";

const NAME = "MUÑOZ";
const declared = (text, encoding) => text.replace('encoding="UTF-8"', `encoding="${encoding}"`);

const TEXT_FORMS = {
  "a byte-order mark": (text) => `\uFEFF${text}`,
  "UTF-16LE": (text) => iconv.encode(declared(text, "UTF-16"), "utf-16le", { addBOM: true }),
  "UTF-16BE": (text) => iconv.encode(declared(text, "UTF-16"), "utf-16be", { addBOM: true }),
  "Windows-1252": (text) => iconv.encode(declared(text, "windows-1252"), "windows-1252"),
  CRLF: (text) => text.replace(/\r?\n/g, "\r\n"),
  CR: (text) => text.replace(/\r?\n/g, "\r"),
  "no last line end": (text) => text.trimEnd(),
  "blank last lines": (text) => `${text}\n\r\n\n`,
};

const eachLine = (change) => (text) => text.replace(/.+/g, (line) => change(line.split(",")).join(","));
const CSV_FORMS = {
  semicolons: (text) => text.replaceAll(",", ";"),
  tabs: (text) => text.replaceAll(",", "\t"),
  "a title": (text) => `Export of March, 2026\n\n${text}`,
  "headings in title case": (text) =>
    text.replace(/.+/, (header) => header.replaceAll("_", " ").replace(/\b\w/g, (letter) => letter.toUpperCase())),
  "columns in reverse": eachLine((cells) => cells.reverse()),
};

let site, keyring;
let used = 0;
const opened = (sql) => keyring.unseal(site.query(sql)[0].details);
const newest = (table) => opened(`select details from ${table} order by rowid desc limit 1`);

async function sendCase(save = (text) => text) {
  const files = batchOf([renewal({ name: NAME })]);
  const name = Object.keys(files).find((file) => file.endsWith(".txt"));
  return sendBatch(site, { ...files, [name]: save(String(files[name])) });
}

/** Each sends a new record through the hub, saved in some form, and gives the name that the hub has stored. */
const READERS = {
  "EBT accounts": async (save) => [
    await site.send(
      "mdhs",
      "inbound/a",
      save(accountFile([account({ caseNumber: `C${used}`, last: NAME })], { header: { sequence: used } })),
    ),
    newest("ebt_cardholders").lastName,
  ],
  "an EDITS batch": async (save) => [await sendCase(save), newest("edits_cases").application.row.caseName],
  "e4641 responses": async (save) => [
    await site.send(
      "first-bank",
      "responses/r",
      await encrypted(save(responseFile([responseXml(used, { accounts: [accountXml({ last: NAME })] })]))),
    ),
    newest("e4641_responses").accounts[0].owners[0].last,
  ],
  "e4641 requests in CSV": async (save) => [
    await site.send("ssa", "submissions/a", save(requestsCsv([{ request_id: `N${used}`, last_name: NAME }]))),
    newest("e4641_requests").customer.lastName,
  ],
  async "EDITS decisions in CSV"(save) {
    await sendCase();
    const { case_number } = site.query("select case_number from edits_cases order by position desc")[0];
    const file = await site.send(
      "hra",
      "decisions/d",
      save(`submitter,case_number,decision,reason_code,reason\nclinic,${case_number},RJ,E05,${NAME}\n`),
    );
    return [file, Object.values(newest("edits_decisions").children[0].values).at(-1)];
  },
};

beforeAll(async () => {
  const partners = [STATE, SUBMITTER, AGENCY, aesBank(), { id: "hra", exchange: "edits", role: "agency" }];
  site = await TestSite.create(partners.map((partner) => ({ ...partner, email: [] })));
  keyring = (await Site.load(site.root)).keyring;
  await site.send(
    "ssa",
    "submissions/a",
    requestsCsv(Array.from({ length: 100 }, (_, id) => ({ request_id: String(id) }))),
  );
  await site.run("e4641-requests");
});
afterAll(closeSites);

describe.each(Object.keys(READERS))("%s", (reader) => {
  const forms = { ...TEXT_FORMS, ...(reader.endsWith("CSV") ? CSV_FORMS : {}) };
  it.each(Object.keys(forms))("with %s gives the clean file's result", async (form) => {
    used++;
    const [{ counts }, stored] = await READERS[reader](forms[form]);
    expect([counts, stored]).toEqual([{ records: 1, accepted: 1, rejected: 0 }, NAME]);
  });
});

describe("card transactions in CSV", () => {
  const CLEAN = "id,time,code,amount,pan\nT1,2026-03-02T09:00:00-06:00,0601,12.50,9994330000000002\nT2,soon,0601,1,1\n";
  const verdictOn = async (content) => {
    const { format, counts, findings } = await validate(tempFile("t", content));
    return [format, counts, findings.map(({ field }) => field)];
  };
  it.each(Object.entries({ ...TEXT_FORMS, ...CSV_FORMS }))(
    "with %s gets the clean file's verdict",
    async (_form, save) => {
      expect(await verdictOn(save(CLEAN))).toEqual(await verdictOn(CLEAN));
    },
  );
});

it.each([
  [
    parseDate,
    "20260315",
    ["2026-03-15", "2026/3/15", "3/15/2026", "15.03.2026", "15-Mar-2026", "March 15, 2026", "2026-03-15 00:00:00"],
  ],
  [parseDate, undefined, ["3/4/2026", "3/15/26", "46096", "2026-03", "2026-02-30"]],
  [parseMonth, "202603", ["2026-03", "3/2026", "Mar 2026", "2026-03-01"]],
  [parseDollars, 123_450, ["1234.5", "$1,234.50", "1234,50", "1.234,50", "1 234,50", "1'234.50"]],
  [parseDollars, undefined, ["1.234", "1.2E+3", "1,2,3", "12 34"]],
])("reads each spelling that has one meaning, and no other (%#)", (parse, expected, spellings) => {
  expect(spellings.map((text) => parse(text))).toEqual(spellings.map(() => expected));
});

it.each([
  [requestsCsv([{ ssn: "12345678" }]), "dropped its leading zeros"],
  [requestsCsv([{ request_id: "1.2E+11" }]), "scientific notation"],
  ["id,time,code,amount,pan\nT1,2026-03-02T09:00:00-06:00,0601,1,9.99433E+15\n", "scientific notation"],
  ["submitter,case_number,decision,reason_code\nclinic,1.2E+11,RJ,E05\n", "scientific notation"],
])("says where a spreadsheet has damaged a value (%#)", async (text, message) => {
  expect((await validate(tempFile("t", text))).findings).toContainEqual(
    expect.objectContaining({ line: 2, message: expect.stringContaining(message) }),
  );
});
