import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { afterEach, expect, it } from "vitest";
import { aesBank, decrypted, encrypted } from "../../support/e4641-files.js";
import { jsonLines } from "../../support/ebt-site.js";
import { batchOf, member, renewal, sendBatch, SUBMITTER, tiff } from "../../support/edits-files.js";
import { batchdock, succeed } from "../../support/programs.js";
import { inFull } from "../../support/short-form.js";
import { closeSites, TestSite } from "../../support/site.js";

afterEach(closeSites);

const HRA = { id: "hra", exchange: "edits", role: "agency" };
const MIDNIGHT = "2026-03-03T00:00:00-05:00";
const decide = (site, ...rows) =>
  site.send(
    "hra",
    "decisions/d.jsonl",
    jsonLines(
      rows.map((row) => ({ submitter: "clinic", case_number: "1A", decision: "AC", reason_code: "093", ...row })),
    ),
  );

it("hands each accepted case to the agency, its images first, decrypted and under the agency's own key", async () => {
  const { aesKey } = aesBank();
  const site = await TestSite.create([
    { ...SUBMITTER, aesKey },
    { ...HRA, aesKey },
  ]);
  const good = renewal({ caseNumber: "1A", name: "webb lena", earned: [undefined, ["01", "01", "6", "00125000"]] });
  const { [`${good.imageName}.TIF`]: scan, ...others } = batchOf([good, renewal({ type: "FAX" })]);
  const { outputs } = await sendBatch(site, { ...others, [`${good.imageName}.TIF.aes`]: await encrypted(scan) });

  expect(outputs.map(({ name }) => name)).toEqual([`clinic_1A_1_${good.imageName}.TIF.aes`, "clinic_1A_1.json.aes"]);
  expect(await decrypted(outputs[0].content)).toBe(tiff().toString());
  expect(JSON.parse(await decrypted(outputs[1].content))).toMatchObject({
    submitter: "clinic",
    caseNumber: "1A",
    caseName: "WEBB LENA",
    applicationDate: "2026-02-23",
    earned: [{ source: "01", gross: "1250.00" }],
    members: [{ ssn: "900660001", birthDate: "1968-04-17" }],
    images: [{ file: `clinic_1A_1_${good.imageName}.TIF`, documentType: "5473" }],
  });
  expect((await site.mails()).filter(({ to }) => to.startsWith("hra"))).toHaveLength(1);
});

it("keeps accepted cases for an agency that comes later, and sends them once", async () => {
  const site = await TestSite.create([SUBMITTER]);
  await sendBatch(site, batchOf([renewal()]));
  site.configure((config) => config.partners.push(HRA));
  await site.at("2026-03-05T01:00:00-05:00").run("edits-logs");
  expect(site.query("select format from files where partner = 'hra' order by position")).toEqual([
    { format: "edits-image" },
    { format: "edits-application" },
  ]);
});

it("acknowledges each decision that it refuses with its cause", async () => {
  const site = await TestSite.create([SUBMITTER, HRA], {
    exchanges: { edits: { reasonCodes: ["093", "297"], documentTypes: ["5473"] } },
  });
  await sendBatch(site, batchOf([renewal({ caseNumber: "1A" }), renewal({ caseNumber: "2B", type: "" })]));
  const faults = [
    { submitter: "nobody" },
    { case_number: "2B" },
    { decision: "OK" },
    { reason_code: "" },
    { reason_code: "999" },
    { reason_3: "no code" },
    { eligible_from: "4/1/2026" },
    { eligible_to: "2026-01-01", eligible_from: "04012026" },
    { deferral_type: "1" },
    { active_app_reg_no: "X1" },
    { household: "Lena" },
    { household: [{ line: "02" }] },
    { household: [{ line: "01", nami1: "lots" }] },
    { household: [{ line: "01", cin: "TOOLONG123" }] },
  ];
  const { outputs } = await decide(site, ...faults, { decision: "RJ", reason_code: "297", active_app_reg_no: "X1" });
  expect(JSON.parse(outputs[0].content)).toMatchObject({
    counts: { accepted: 1, rejected: faults.length },
    findings: faults.map((fault, index) => ({ line: index + 1, field: Object.keys(fault)[0] })),
  });
});

inFull.describeWith(["xmllint"], "the three logs", () => {
  const [NAME, SURNAME, REASON] = ['O"HARA & <SON>; &AMP;', 'Roe, "Jr" & Co', 'Income, "as stated" & AT&T;'];

  async function logsIn(logFormat) {
    const site = await TestSite.create([{ ...SUBMITTER, logFormat }, HRA], {
      exchanges: { edits: { logPrefixes: { decision: "Rendered" } } },
    });
    const cases = [
      renewal({ caseNumber: "1A" }, [member(), member({ line: "02", first: "AL" })]),
      renewal({ caseNumber: "2B", name: NAME, shelter: ["99", "0"] }),
      renewal({ name: "X".repeat(40), caseNumber: "3C" }),
    ];
    await sendBatch(site, { ...batchOf(cases, { name: "0420030220260001.txt" }), "0420030220260002.txt": "" });
    const further = Object.fromEntries([2, 3, 4, 5, 6].map((number) => [`reason_code_${number}`, `R0${number}`]));
    const household = [
      {
        line: "2",
        coverageCode: "01",
        lastName: SURNAME,
        cin: "AB12345C",
        nami1: "250.5",
        nami1FromDate: "2026-04-01",
      },
    ];
    await decide(site, { reason: REASON, ...further, eligible_from: "2026-04-01", eligible_to: "03312027", household });
    const logs = await site.at(MIDNIGHT).outputsOf("edits-logs");
    expect(logs.map(({ name }) => name)).toEqual(
      ["BatchLog", "ReceptionLog", "Rendered"].map((prefix) => `${prefix}_03022026.${logFormat}`),
    );
    return logs.map(({ name }) => site.mailbox("clinic", "Output_From_HRA", name));
  }

  it("follow the specification's layouts as text, are valid XML, and convert to the same records from both", async () => {
    const [texts, documents] = [await logsIn("txt"), await logsIn("xml")];
    const [batch, reception, decision] = texts.map((path) => parse(readFileSync(path), { relax_column_count: true }));
    const files = [
      ["F", "0420030220260001.txt", "03022026", "Passed", ""],
      ["F", "0420030220260002.txt", "03022026", "Failed", "The batch file is empty."],
    ];
    expect(batch).toEqual(files);
    expect(reception).toEqual([
      files[0],
      ["C", "0420", "1A", "WEBB LENA"],
      ["M", "0", "Passed Application Completeness"],
      ["C", "0420", "2B", NAME],
      ["M", "6", expect.stringContaining("caseName")],
      ["M", "5", expect.stringContaining("shelterType")],
      ["C", "0420", "3C", "X".repeat(28)],
      ["M", "6", expect.stringContaining("too long")],
      files[1],
    ]);
    expect(decision).toEqual([
      [
        "D",
        "0420",
        "1A",
        "1A",
        "WEBB LENA",
        "AC",
        "04012026",
        "03312027",
        "03022026",
        "N",
        "0420030220260001.txt",
        "",
        "",
        "",
      ],
      ["R", "093", REASON],
      ...[2, 3, 4, 5, 6].map((number) => ["R", `R0${number}`, ""]),
      ["H", "02", "01", "", "AL", SURNAME, "AB12345C", "0025050", "04012026", "", "", "", "", "", ""],
    ]);

    for (const [index, kind] of ["batch", "reception", "decision"].entries()) {
      await succeed("xmllint", ["--noout", "--schema", `schemas/edits/${kind}-log.xsd`, documents[index]]);
      const [fromText, fromXml] = await Promise.all(
        [texts, documents].map((paths) => batchdock(["convert", paths[index]])),
      );
      expect([fromXml.stdout, fromText.stdout.trim().split("\n").length]).toEqual([
        fromText.stdout,
        [batch, reception, decision][index].length,
      ]);
      expect((await batchdock(["validate", documents[index]])).stdout).toContain(`edits-${kind}-log: accepted`);
    }
    const textAt = async (index, path) =>
      (await succeed("xmllint", ["--xpath", `string(${path})`, documents[index]])).stdout.slice(0, -1);
    expect([
      await textAt(1, "//case[2]/caseName"),
      await textAt(2, "//lastName"),
      await textAt(2, "//reasonDescription"),
    ]).toEqual([NAME, SURNAME, REASON]);
  });
});
