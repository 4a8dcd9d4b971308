import { afterEach, expect, it } from "vitest";
import {
  aesBank,
  AGENCY,
  decrypted,
  encrypted,
  REQUEST,
  requestsCsv,
  responseFile,
  responseXml,
} from "../../support/e4641-files.js";
import { succeed } from "../../support/programs.js";
import { inFull } from "../../support/short-form.js";
import { closeSites, TestSite } from "../../support/site.js";

afterEach(closeSites);

const idsIn = (xml) => xml.match(/(?<=<request id=")[^"]+/g);
const ackOf = (file) => JSON.parse(file.outputs[0].content);
const forBank = async (outputs) =>
  Promise.all(outputs.filter(({ partner }) => partner === "first-bank").map(({ content }) => decrypted(content)));

it("acknowledges each row that it refuses with its line and cause, and queues the rest", async () => {
  const site = await TestSite.create([AGENCY, aesBank()]);
  const faults = [
    [{ institution: "ssa" }, "institution", "not an institution"],
    [{ request_id: "1" }, "request_id", "in use"],
    [{ request_id: "1234567890123" }, "request_id", "at most 12"],
    [{ request_id: "1.2E+11" }, "request_id", "scientific notation"],
    [{ start: "Aug-11" }, "start", "not a month"],
    [{ start: "2026-01" }, "end", "before the start"],
    [{ ssn: "90044001" }, "ssn", "leading zeros"],
    [{ ssn: "9004400011" }, "ssn", "not nine digits"],
    [{ zip: "7102" }, "zip", "leading zeros"],
    [{ last_name: "" }, "last_name", "blank"],
    [{ city: "New\x07ark" }, "city", "control character"],
    [{ accounts: "4.1E+15" }, "accounts", "whole account numbers"],
  ];
  const file = await site.send(
    "ssa",
    "submissions/a.csv",
    requestsCsv([{}, ...faults.map(([fields], index) => ({ request_id: `F${index}`, ...fields }))]),
  );
  expect(ackOf(file)).toMatchObject({
    name: "a.csv",
    verdict: "partial",
    counts: { records: 13, accepted: 1, rejected: 12 },
    findings: faults.map(([, field, cause], index) => ({
      line: index + 3,
      field,
      message: expect.stringContaining(cause),
    })),
  });
  expect(file.outputs[0].text).not.toContain("9004400");
  expect((await forBank(await site.outputsOf("e4641-requests"))).map(idsIn)).toEqual([["1"]]);
  expect(await site.outputsOf("e4641-requests")).toEqual([]);
});

it("acknowledges a file that it cannot read at all", async () => {
  const site = await TestSite.create([AGENCY]);
  expect(ackOf(await site.send("ssa", "submissions/a.csv", "ssn,zip\n"))).toMatchObject({
    verdict: "rejected",
    findings: [{ code: "BAD_HEADER" }],
  });
});

it("assigns an id where there is none, and says which", async () => {
  const site = await TestSite.create([AGENCY, aesBank()]);
  const lines = [{ request_id: "BD00000001" }, { request_id: "" }, { request_id: undefined }].map((row) =>
    JSON.stringify({ ...REQUEST, ...row }),
  );
  const { assigned } = ackOf(await site.send("ssa", "submissions/a.jsonl", lines.join("\n")));
  expect(assigned).toMatchObject([
    { line: 2, requestId: "BD00000002" },
    { line: 3, requestId: "BD00000003" },
  ]);
  expect((await forBank(await site.outputsOf("e4641-requests"))).map(idsIn)).toEqual([
    ["BD00000001", "BD00000002", "BD00000003"],
  ]);
});

it("shows each agency its own requests and results alone", async () => {
  const site = await TestSite.create([AGENCY, { ...AGENCY, id: "medicaid" }, aesBank()]);
  await site.send("ssa", "submissions/a.csv", requestsCsv([{ request_id: "S1" }]));
  const second = await site.send(
    "medicaid",
    "submissions/a.csv",
    requestsCsv([{ request_id: "M1" }, { request_id: "S1" }, { request_id: "S1", retransmit: "Y" }]),
  );
  expect(second.codes).toEqual(["DUPLICATE_REQUEST", "DUPLICATE_REQUEST"]);

  const [bank, ...copies] = await site.outputsOf("e4641-requests");
  expect(idsIn(await decrypted(bank.content))).toEqual(["S1", "M1"]);
  expect(copies.map(({ partner, text }) => [partner, idsIn(text), /count="(\d+)"/.exec(text)[1]])).toEqual([
    ["ssa", ["S1"], "1"],
    ["medicaid", ["M1"], "1"],
  ]);
  const { outputs } = await site.send(
    "first-bank",
    "responses/r",
    await encrypted(responseFile([responseXml("M1"), responseXml("S1")])),
  );
  expect(outputs.map(({ partner, text }) => [partner, JSON.parse(text).requestId])).toEqual([
    ["medicaid", "M1"],
    ["ssa", "S1"],
  ]);
});

it("sends a request again when it is marked for retransmission, unless it has been answered", async () => {
  const site = await TestSite.create([AGENCY, aesBank()]);
  await site.send("ssa", "submissions/a.csv", requestsCsv([{}]));
  await site.run("e4641-requests");
  await site.at("2026-03-09T10:00:00-05:00").send("ssa", "submissions/a.csv", requestsCsv([{ retransmit: "Y" }]));
  expect(await forBank(await site.outputsOf("e4641-requests"))).toEqual([
    expect.stringContaining('retransmit="Y" submitted="20260302"'),
  ]);
  await site.send("first-bank", "responses/r", await encrypted(responseFile([responseXml("1")])));
  expect((await site.send("ssa", "submissions/a.csv", requestsCsv([{ retransmit: "Y" }]))).codes).toEqual([
    "ALREADY_RESPONDED",
  ]);
});

it("splits a night's requests into files under the size limit, each with its own batch id", async () => {
  const site = await TestSite.create([AGENCY, aesBank()], { exchanges: { e4641: { requestFileBytes: "10 KB" } } });
  const ids = Array.from({ length: 40 }, (_, index) => `R${index}`);
  await site.send("ssa", "submissions/a.csv", requestsCsv(ids.map((id) => ({ request_id: id }))));
  const files = (await site.outputsOf("e4641-requests")).filter(({ partner }) => partner === "first-bank");
  expect(files.length).toBeGreaterThan(1);
  expect(files.map(({ name }) => name.split("_")[0])).toEqual(files.map((_, index) => `SSA-${index + 1}`));
  expect(Math.max(...files.map(({ content }) => content.length))).toBeLessThanOrEqual(10_000);
  expect((await forBank(files)).flatMap(idsIn)).toEqual(ids);
});

inFull.describeWith(["xmllint"], "the request file", () => {
  const xpath = async (xml, path) =>
    (await succeed("xmllint", ["--xpath", `string(${path})`, "-"], { input: xml })).stdout.slice(0, -1);

  it("is valid, keeps the agency's text as text, and is itself a valid submission", async () => {
    const site = await TestSite.create([
      { ...AGENCY, rep: { lastName: "Desk", phone: "555-0100" } },
      aesBank(),
      aesBank("second-bank"),
    ]);
    const [name, remarks] = ['AT&T; &amp; &nbsp; <b>"Zoë"', "]]> one\ntwo"];
    const row = {
      request_id: 'A&"<1',
      last_name: name,
      ssn: "900-44-0001",
      start: "2025-01",
      accounts: "0012; 34",
      applicant_last_name: "Roe",
      remarks,
    };
    await site.send("ssa", "submissions/a.csv", requestsCsv([row]));
    const [xml] = await forBank(await site.outputsOf("e4641-requests"));
    await succeed("xmllint", ["--noout", "--schema", "schemas/e4641/request.xsd", "-"], { input: xml });
    const paths = [
      "//request/@id",
      "//customer/lastName",
      "//ssn",
      "//@startDate",
      "//account[1]",
      "//SSARep/lastName",
      "//applicant/lastName",
      "//remarks",
    ];
    expect(await Promise.all(paths.map((path) => xpath(xml, path)))).toEqual([
      'A&"<1',
      name,
      "900440001",
      "202501",
      "0012",
      "Desk",
      "Roe",
      remarks,
    ]);

    expect((await site.send("ssa", "submissions/loose.xml", xml)).codes).toEqual(["UNKNOWN_INSTITUTION"]);
    expect((await site.send("ssa", "submissions/second-bank/a.xml", xml)).accepted).toBe(1);
    const [again] = await site.outputsOf("e4641-requests");
    const withoutTime = (text) => text.replace(/created="\d+"/, "");
    expect([again.partner, withoutTime(await decrypted(again.content))]).toEqual(["second-bank", withoutTime(xml)]);
  });
});
