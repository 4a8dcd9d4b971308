import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { formats } from "../../../dist/exchanges/index.js";
import { build } from "../../../dist/tools/offline/build.js";
import { convert } from "../../../dist/tools/offline/convert.js";
import { validate } from "../../../dist/tools/offline/validate.js";
import { readAll } from "../../../dist/system/bytes.js";
import { account, accountFile, benefit, benefitFile, benefitLines, STATE } from "../../support/ebt-files.js";
import { EbtSite, PROCESSOR, withCheckDigit } from "../../support/ebt-site.js";
import { batchdock, BATCHDOCK, filesBelow, run, folderWithKeys, tempFile, tempFolder } from "../../support/programs.js";
import { inFull } from "../../support/short-form.js";
import { closeSites, WITHOUT_PGP } from "../../support/site.js";

const FIXED_FORMATS = formats.filter(({ name, build }) => name.startsWith("ebt-") && build).map(({ name }) => name);
const samples = {};
let ebt, shopper;

beforeAll(async () => {
  ebt = await EbtSite.create({ at: "2026-03-31T09:00:00-05:00", ...WITHOUT_PGP }, [
    { ...STATE, dormancyDays: 1 },
    PROCESSOR,
  ]);
  const odd = [
    { first: "=SUM(A1)", last: 'PEÑA, "JR"' },
    { type: "", city: " X", born: "1975" },
    { first: "raw:", household: "?" },
  ];
  samples["ebt-account"] = Buffer.from(accountFile(odd.map(account), ebt.header("accounts")), "latin1");
  samples["ebt-benefit"] = Buffer.from(
    benefitFile(
      [benefit(), benefit({ cents: "291.00" }), benefit({ action: "02", cents: "", available: "" })],
      ebt.header("benefits"),
    ),
  );
  for (const name of ["ebt-account", "ebt-benefit"]) await ebt.site.send("mdhs", "inbound/f", samples[name]);

  shopper = await ebt.openCase({ available: "20250101" }, { available: "20260501" });
  await shopper.post(
    { code: "0606", amount: "3", merchant_name: "CAFÉ @HOME" },
    { code: "0618", id: "H", amount: "5" },
  );
  await ebt.processor({ claim_id: "C", time: ebt.site.now, status: "N", reason: "ECH", amount: "1", pan: shopper.pan });
  const pan = withCheckDigit("600000000000001");
  await ebt.processor({ event_id: "1", event_status: "active" });
  await ebt.processor({ stock_pan: pan });
  await ebt.processor({
    case_number: "81",
    event_id: "1",
    pan,
    household_size: "1",
    first_name: "A",
    last_name: "B",
    street_address_1: "C",
    city: "D",
    state: "MS",
    zip: "39501",
    county_code: "1",
    case_worker_id: "1",
  });
  for (const job of ["activity", "adjustments", "aging", "cardholders", "households", "reports"])
    await ebt.at("2026-04-01T01:00:00-05:00").site.run(`ebt-${job}`);
  for (const file of ebt.site.query("select * from files where direction = 'out' order by records"))
    samples[file.format] = ebt.site.withContent(file).content;
});
afterAll(closeSites);

const built = async (text, format, options = {}) => {
  const result = await build(tempFile("rows", text), {
    format,
    header: {},
    lineEnd: "lf",
    encoding: "ascii",
    ...options,
  });
  return result.built ? readAll(result.built.content) : result.findings;
};

describe.each(FIXED_FORMATS)("%s", (format) => {
  it.each(["jsonl", "csv"])("gives back the same bytes through %s", async (to) => {
    expect(samples[format].toString("latin1").split("\n").length).toBeGreaterThan(3);
    const rows = await readAll(convert(tempFile("file", samples[format]), { to }));
    expect(rows.toString()).not.toMatch(/(^|,)"?[=@]/m);
    expect(await built(rows, format)).toEqual(samples[format]);
  });
});

it.each(FIXED_FORMATS.slice(2))("validates the hub's own %s, and rejects it short of a record", async (format) => {
  expect(await validate(tempFile("f", samples[format]), { strict: true })).toMatchObject({
    format,
    verdict: "accepted",
  });
  const short = Buffer.from(samples[format].toString("latin1").replace(/\n.*\n/, "\n"), "latin1");
  expect((await validate(tempFile("f", short))).findings).toContainEqual(
    expect.objectContaining({ code: "CONTROL_TOTAL" }),
  );
});

it("names a faulty field of an outbound file", async () => {
  const damaged = samples["ebt-aging"].toString().replace(/(?<=\nDT02FOOD.{12})\d{8}/, "20261301");
  expect(await validate(tempFile("f", damaged))).toMatchObject({
    verdict: "partial",
    findings: [{ line: 2, field: "lastDebitDate" }],
  });
});

inFull.describe("build", () => {
  const HEADER =
    "action_code,Case Number,benefitType,benefitAmount,documentId,benefitAvailableDate,benefitMonth,countyCode\n";
  const ROW = "01,200000001,FS,$100,DOC000001,2026-03-01,2026-03,000024\n";

  it("adds the header and the totals to plain detail rows", async () => {
    const options = [
      "--as",
      "ebt-benefit",
      "--header",
      "batchSequenceNumber=7",
      "--header",
      "fileCreateDate=2026-03-02",
      "--header",
      "fileCreateTime=060000",
      "--line-end",
      "crlf",
    ];
    const { stdout } = await batchdock(["build", tempFile("rows.csv", HEADER + ROW), ...options]);
    expect(stdout).toBe(`${benefitLines([benefit()], { header: { sequence: 7 } }).join("\r\n")}\r\n`);
  });

  it.each([
    [ROW.replace("DOC000001", "DOC0000001"), "documentId (28-36) holds 9 characters"],
    [ROW.replace("$100", "100000"), "benefitAmount (21-27) holds 7 characters"],
    [ROW.replace("$100", "1.005"), "Use dollars"],
    [ROW.replace("2026-03-01", "3/1/2026"), "Use CCYYMMDD"],
    [ROW.replace("2026-03-01", "46082"), "Use CCYYMMDD"],
    [ROW.replace("200000001", "2E+08"), "scientific notation"],
    [ROW.replace("FS", "李"), "Windows-1252 lacks"],
    [ROW.replace("$100", "99999.99").repeat(1001), "overflows its field"],
  ])("refuses a row that it cannot write whole (%#)", async (rows, message) => {
    expect(await built(HEADER + rows, "ebt-benefit")).toMatchObject([{ message: expect.stringContaining(message) }]);
  });

  it("writes nothing where a column is misspelt", async () => {
    const result = await batchdock([
      "build",
      tempFile("rows.csv", HEADER.replace("countyCode", "county") + ROW),
      "--as",
      "ebt-benefit",
    ]);
    expect(result).toMatchObject({ status: 1, stdout: "", stderr: expect.stringContaining('"county" is not known') });
  });
});

it("shows a case, masked unless asked", async () => {
  const view = async (...options) => (await ebt.site.cli("ebt", "case", shopper.caseNumber, ...options)).stdout;
  expect(JSON.parse(await view("--json"))).toMatchObject({
    summary: { status: "dormant", available: "98.00", held: "5.00", pending: "100.00" },
    cardholders: [{ name: "RUTH OKAFOR", ssn: "*****0001" }],
    benefits: [{ balance: "103.00" }, { status: "pending" }],
    history: [{ code: "1000" }, { code: "1000" }, { code: "0606", change: "3.00" }],
    holds: [{ amount: "5.00" }],
    claims: [{ status: "new" }],
  });
  expect([(await view()).includes(shopper.pan), (await view("--reveal")).includes(shopper.pan)]).toEqual([false, true]);
  expect(await ebt.site.cli("ebt", "case", "404")).toMatchObject({ status: 2, stderr: "There is no EBT case 404.\n" });
});

it("keeps no card number, SSN or shop in clear outside the mailboxes", () => {
  const secrets = new RegExp(`${shopper.pan}|600000000000001|900330001|@HOME`);
  const holding = filesBelow(join(ebt.site.root, "data")).filter(([, content]) =>
    secrets.test(content.toString("latin1")),
  );
  expect(new Set(holding.map(([name]) => name.split("/")[0]))).toEqual(new Set(["mailboxes"]));
  expect(secrets.exec(ebt.site.storedText())?.[0]).toBeUndefined();
});

inFull.describeWith(["bash", "ssh-keygen"], "docs/ebt.md", () => {
  it("runs from a first file to a month's reconciliation", async () => {
    const script = [...readFileSync("docs/ebt.md", "utf8").matchAll(/^```sh\n([^]*?)^```/gm)]
      .map(([, block]) => block)
      .join("");
    const bin = tempFolder();
    symlinkSync(BATCHDOCK, join(bin, "batchdock"));
    const { status, stdout, stderr } = await run("bash", ["-e", "-o", "pipefail", "-c", script], {
      cwd: folderWithKeys(),
      env: { PATH: `${bin}:${process.env.PATH}` },
    });
    expect(status, stderr).toBe(0);
    expect(stdout).toMatch(/^Activity files 272\.50\nRLClosing liability +\$272\.50/m);
  });
});
