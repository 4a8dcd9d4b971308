import { spawnSync } from "node:child_process";
import { afterEach, describe, expect, it, vi } from "vitest";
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
import { describeWith } from "../../support/needs.js";
import { BATCHDOCK, tempFile } from "../../support/programs.js";
import { inFull } from "../../support/short-form.js";
import { closeSites, TestSite, WITHOUT_PGP } from "../../support/site.js";

afterEach(closeSites);

const SCHEMA_ERROR = "Failed xmlValidation SAXException";
const MONTHS = Array.from({ length: 12 }, (_, index) => String(202501 + index));
const balanceOf = (date, amount = "1200.00") => `date="${date}" balance="${amount}" interest="0.00"`;
const withBalances = (id, balances) => responseXml(id, { accounts: [accountXml({ balances })] });
const times = (length, make) => Array.from({ length }, (_, index) => make(index));
const checked = (xml, format = "e4641-response") => validate(tempFile("a.xml", xml), { format });

async function siteWith(requestsByAgency, settings = {}) {
  const agencies = Object.keys(requestsByAgency).map((id) => ({ ...AGENCY, id }));
  const site = await TestSite.create([...agencies, aesBank()], settings);
  for (const [id, requests] of Object.entries(requestsByAgency))
    await site.send(id, "submissions/a.csv", requestsCsv(requests));
  await site.run("e4641-requests");
  return site;
}

it("gives each agency its own results, in order, from a file of many pieces", async () => {
  // The odd ids ask for one month. Every third response is ignored, and the last repeats the first.
  const site = await siteWith({
    ssa: times(750, (index) => ({ request_id: String(index * 2), start: "202401" })),
    state: times(750, (index) => ({ request_id: String(index * 2 + 1), start: "202503", end: "202503" })),
  });
  const answer = (id) =>
    withBalances(
      id,
      [...MONTHS.map((month) => String(month - 100)), ...MONTHS].map((month) =>
        balanceOf(month, id % 3 === 2 ? "0.001" : `${id}.00`),
      ),
    );
  const file = await site.send(
    "first-bank",
    "responses/r.aes",
    await encrypted(responseFile([...times(1500, answer), answer(0)])),
  );
  expect(file.counts).toEqual({ records: 1501, accepted: 1000, rejected: 501 });
  expect(file.findings.at(-1)).toMatchObject({ code: "Ignored: Previously Responded", line: 4503 });
  const got = file.outputs.map(({ partner, text }) => [
    partner,
    text
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line))
      .map(({ requestId, accounts: [{ balances }] }) => [requestId, balances.length, balances[0].balance]),
  ]);
  const due = (parity, balances) =>
    times(1500, (id) => (id % 2 === parity && id % 3 !== 2 ? [[String(id), balances, `${id}.00`]] : [])).flat();
  expect(got).toEqual([
    ["ssa", due(0, 24)],
    ["state", due(1, 1)],
  ]);
});

inFull.describe("a large response file", () => {
  it("leaves the hub's process where one response is enormous, and not for many small ones", async () => {
    const site = await siteWith({ ssa: [{ request_id: "1" }, { request_id: "2" }] }, WITHOUT_PGP);
    const warn = vi.spyOn(site.hub.log, "warn");
    const send = async (responses) =>
      (await site.send("first-bank", "responses/r.aes", await encrypted(responseFile(responses)))).counts.accepted;
    const blanks = " ".repeat(1e6);
    expect(await send(times(9, () => responseXml("1", { remarks: blanks })))).toBe(1);
    expect(warn).not.toHaveBeenCalled();
    expect(await send([responseXml("2", { remarks: blanks.repeat(9) })])).toBe(1);
    expect(warn.mock.calls.map(([, message]) => message)).toEqual(["running in a child process"]);
  });

  describeWith(["prlimit"], "on a daemon that may have 1 GB", () => {
    it("is processed at 60 MB with a namespace", async () => {
      const site = await siteWith({ ssa: times(100, (id) => ({ request_id: String(id) })) }, WITHOUT_PGP);
      const accounts = times(7, () => accountXml({ balances: MONTHS.map((month) => balanceOf(month)) }));
      const xml = responseFile(times(9600, (id) => responseXml(id, { accounts })));
      expect(xml.length).toBeGreaterThan(60e6);
      site.put("first-bank", "responses/r.aes", await encrypted(xml.replace(" count", ' xmlns:b="urn:b" count')));
      await site.serve({}, ["prlimit", "--data=1000000000"]);
      const status = () => site.statuses().find((each) => each.startsWith("r.aes"));
      await expect.poll(status, { timeout: 200_000, interval: 250 }).toMatch(/processed|rejected|failed/);
      expect(site.arrivals().at(-1)).toMatchObject({ status: "processed", counts: { records: 9600, accepted: 100 } });
    }, 240_000);
  });

  // Where each fault costs a count of its element's siblings, these take many minutes.
  it.each([
    ["in each response", () => times(60_000, (id) => withBalances(id, [balanceOf("202501", "1,200.00")]))],
    ["all in one response", () => [withBalances("1", Array(150_000).fill(balanceOf("202501", "1,200.00")))]],
  ])("gets its first 100 findings where every balance is 1,200.00, %s", async (_, responses) => {
    const { verdict, findings } = await checked(responseFile(responses()));
    expect([verdict, ...findings.map(({ code }) => code)]).toEqual(["rejected", ...Array(100).fill(SCHEMA_ERROR)]);
  });

  it.each([
    ["comment", (text) => responseXml("1") + `<!--${text}-->`, []],
    ["text", (text) => responseXml("1", { remarks: text }), ["Ignored: Error Saving Remarks"]],
    ["attribute", (text) => responseXml(text), ["Ignored: Invalid Request State"]],
  ])("is not called malformed for one %s of 11 MB", async (_, make, codes) => {
    const xml = responseFile([make("a".repeat(11e6))]).replace(" count", ' xmlns:b="urn:b" count');
    expect((await checked(xml)).findings.map(({ code }) => code)).toEqual(codes);
  });

  it("has 10,000 wrong counts named, and the rest counted", async () => {
    const { findings } = await checked(responseFile(times(10_002, (id) => responseXml(id, { count: 1 }))));
    expect(findings.slice(9999)).toMatchObject([{ line: 10_002 }, { message: expect.stringContaining("2 later") }]);
  });
});

inFull.describe("libxml2 with little memory", () => {
  /** A page is 64 KiB, and libxml2 starts with 16 MiB. */
  function validateWithin(pages, response) {
    const path = tempFile("a.xml", responseFile([response]).replace(" count", ' xmlns:b="urn:b" count'));
    const args = [`--wasm-max-mem-pages=${pages}`, BATCHDOCK, "validate", path, "--json"];
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
    return { status, stdout, stderr };
  }

  it.each([
    ["at its start", 100, () => ""],
    ["for its copy of a piece", 300, () => " ".repeat(20e6)],
    ["as it parses", 300, () => "<?a?>".repeat(500_000)],
  ])("gives an error and no verdict where it runs out %s", (_, pages, remarks) => {
    expect(validateWithin(pages, responseXml("1", { remarks: remarks() }))).toEqual({
      status: 2,
      stdout: "",
      stderr: expect.stringMatching(/memory/i),
    });
  });

  it("passes one response that it could not hold whole", () => {
    expect(validateWithin(300, withBalances("1", Array(50_000).fill(balanceOf("202501")))).status).toBe(0);
  });
});

describe("a large AVSRequests document", () => {
  const name = "<lastName>Vance</lastName><firstName>Nora</firstName>";
  const place = "<address>41 Alder Way</address><city>Dayton</city><state>OH</state><zip>45402</zip>";
  const request = (id, ssn = "900550001") =>
    `<request id="${id}" startDate="202501" endDate="202512" retransmit="N" submitted="20260302"><SSARep>${name}${place}<phone/></SSARep><customer>${name}<ssn>${ssn}</ssn>${place}</customer></request>\n`;
  const documentOf = (requests, count = requests.length) =>
    `<AVSRequests count="${count}" created="20260302010000">\n${requests.join("")}</AVSRequests>`;

  it("queues nothing unless its end is sound, and then all that is valid", async () => {
    const site = await TestSite.create([AGENCY, aesBank()]);
    const send = (...args) => site.send("ssa", "submissions/first-bank/a.xml", documentOf(...args));
    const requests = times(3000, (id) => request(id));
    expect((await send([...requests, "<request/>"])).findings).toMatchObject([{ code: "XML_SCHEMA", line: 3002 }]);
    expect((await send(requests, 3001)).findings).toMatchObject([{ code: "WRONG_COUNT", line: 1 }]);
    expect(site.query("select * from e4641_requests")).toEqual([]);
    expect(await send([...requests, request("last", "1")])).toMatchObject({
      counts: { accepted: 3000, rejected: 1 },
      findings: [{ field: "ssn", line: 3002 }],
    });
  });

  inFull.it("is read at 12 MB in a heap of 64 MB", () => {
    const path = tempFile("a.xml", documentOf(times(28_000, (id) => request(id))));
    const { status, stdout } = spawnSync(process.execPath, [
      "--max-old-space-size=64",
      BATCHDOCK,
      "validate",
      path,
      "--json",
    ]);
    expect([status, JSON.parse(String(stdout)).counts.accepted]).toEqual([0, 28_000]);
  });
});
