import { PDFDocument } from "@cantoo/pdf-lib";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { Reception } from "../../../dist/exchanges/edits/batches/reception.js";
import { validate } from "../../../dist/tools/offline/validate.js";
import { application, batchFile, batchOf, image, member, renewal, tiff } from "../../support/edits-files.js";
import { describeWith, reference } from "../../support/needs.js";
import { tempTree } from "../../support/programs.js";
import { MONDAY } from "../../support/site.js";

beforeEach(() => void vi.stubEnv("BATCHDOCK_CLOCK", MONDAY));
afterEach(() => vi.restoreAllMocks());

const check = (files, strict = false) => validate(tempTree("030220260001", files), { strict });
const summary = ({ findings }) =>
  findings.map(({ severity, code, field }) => `${severity === "warning" ? "warning " : ""}${code} ${field}`);
const household = (count, fields = () => ({})) =>
  Array.from({ length: count }, (_, index) => member({ line: String(index + 1), ...fields(index) }));
const home = (index, value) => ["310", "ELM AVE", "2C", "QUEENS", "NY", "11368", "7185550100"].with(index, value);

async function pdf(pages) {
  const document = await PDFDocument.create();
  for (let page = 0; page < pages; page++) document.addPage();
  return Buffer.from(await document.save());
}

it("passes a case that uses every group, at the edges of what is allowed", async () => {
  const fields = {
    date: "12022025",
    location: "02",
    type: "FEREN",
    mailing: ["99", "UNDOMICILED", "", "NY", "NY", "999990000"],
    earned: [
      ["01", "01", "6", "00125000"],
      ["30", "48", "3", "1"],
    ],
    unearned: [
      ["1", "03", "9", "500"],
      ["02", "99", "6", "0"],
    ],
    resources: [["01", "07", "850"]],
    childCare: [["1224", "020000"]],
    languages: ["C", "BA", "S"],
    insurance: [["Y", "AL WEBB", "1 MAIN ST", "LENA", "ACME", "0012000", "6"]],
  };
  const members = household(30, (index) => ({
    onCase: index < 20 ? "Y" : "N",
    ...(index === 1 && { sex: "U", born: "09012026", ssn: "" }),
    ...(index === 2 && { removed: "Y", reason: "E95" }),
  }));
  expect(
    await check(batchOf([renewal(fields, members), renewal({ date: "03022026", adults: "", children: "" })]), true),
  ).toMatchObject({ verdict: "accepted", findings: [] });
});

it.each([
  ["1 imageCount", { images: "X" }],
  ["2 adults", { adults: "X" }],
  ["2 sex", {}, [member({ sex: "X" })]],
  ["2 sex", {}, [member({ sex: "U" })]],
  ["2 sex", {}, household(3, (index) => ({ sex: index > 0 ? "U" : "F" }))],
  ["2 ssn", {}, [member({ ssn: "999999999" })]],
  ["2 ssn", {}, [member({ ssn: "90066001" })]],
  ["2 firstName", {}, [member({ first: "MARGUERITES" })]],
  ["2 lastName", {}, [member({ last: "WEBB & CO" })]],
  ["2 birthDate", {}, [member({ born: "19680417" })]],
  ["2 birthDate", {}, [member({ born: "03032026" })]],
  ["2 removalReason", {}, [member({ removed: "Y", reason: "Z99" })]],
  ["2 line", {}, [member(), member()]],
  ["2 line", {}, household(31, () => ({ onCase: "N" }))],
  ["2 onCase", {}, household(22)],
  ["3 unearned1Source", { unearned: [["01", "05", "6", "100"]] }],
  ["3 unearned1Source", { unearned: [["01", "03", "6", "100"]], resources: [["01", "01", "5"]] }],
  ["3 unearned2Line", { unearned: [undefined, ["02", "42", "6", "100"]] }],
  ["3 unearned1Period", { unearned: [["01", "42", "", "100"]] }],
  ["4 earned1Source", { earned: [["01", "02", "6", "100"]] }],
  ["4 earned1Source", { earned: [["01", "", "", "100"]] }],
  ["4 earned1Line", { earned: [["02", "01", "6", "100"]] }],
  ["4 earned1Period", { earned: [["01", "01", "2", "100"]] }],
  ["4 earned1Gross", { earned: [["01", "01", "6", "12.50"]] }],
  ["4 earned1Gross", { earned: [["01", "01", "6", ""]] }],
  ["5 shelterType", { shelter: ["08", "0"] }],
  ["5 shelterAmount", { shelter: ["01", "1234567"] }],
  ["5 childCare1Born", { childCare: [["1324", "100"]] }],
  ["5 childCare1Amount", { childCare: [["0124", ""]] }],
  ["5 insurance1Present", { insurance: [["X", "", "", "", "", "", ""]] }],
  ["5 insurance1Frequency", { insurance: [["Y", "", "", "", "", "", "1"]] }],
  ["6 caseNumber", { caseNumber: "" }],
  ["6 caseNumber", { caseNumber: "0000000000001" }],
  ["6 applicationDate", { date: "02302026" }],
  ["6 caseName", { name: "WEBB LENA 2ND" }],
  ["6 renewalType", { type: "FAX" }],
  ["6 locationCode", { location: "32" }],
  ["6 zip", { residence: home(5, "1136") }],
  ["6 phone", { residence: home(6, "5550100") }],
  ["6 languageRead", { languages: ["C", "C", "E"] }],
  ["7 resource1Code", { resources: [["01", "09", "5"]] }],
  ["7 resource1Value", { resources: [["01", "01", ""]] }],
  ["7 resource1Line", { resources: [["09", "01", "5"]] }],
])("gives %s to one case alone (%#)", async (expected, fields, members) => {
  const result = await check(batchOf([renewal(), renewal(fields, members), renewal()]));
  expect([summary(result), result.counts]).toEqual([[expected], { records: 3, accepted: 2, rejected: 1 }]);
  expect(result.findings[0].message).toMatch(new RegExp(`^${expected.slice(2)} \\(field \\d+\\) .*\\. \\S.*\\.$`));
  expect(result.findings[0].message).not.toMatch(/MARGUERITES|WEBB|90066|1968/);
});

it.each([
  ["6 renewalType", { type: "mail" }],
  ["6 caseName", { name: "O'BRIEN-PEÑA LENA" }],
  ["2 firstName", {}, [member({ first: "Lena" })]],
])("warns of %s, and refuses it when strict", async (expected, fields, members) => {
  const files = batchOf([renewal(fields, members)]);
  expect([summary(await check(files)), summary(await check(files, true))]).toEqual([
    [`warning ${expected}`],
    [expected],
  ]);
});

it.each([
  ["no member", []],
  ["one blank member", ["M,,,,,,,,,,,,"]],
  ["members without names", household(2, () => ({ first: "", last: "" }))],
])("gives 2 to a case with %s", async (_, members) => {
  expect(await check(batchOf([renewal({}, members), renewal()]))).toMatchObject({
    counts: { accepted: 1, rejected: 1 },
    findings: [{ severity: "error", code: "2", line: 2 }],
  });
});

it("does not take a dash for a member's name", async () => {
  expect(summary(await check(batchOf([renewal({}, [member({ first: "-", last: "" })])])))).toContainEqual(
    expect.stringMatching(/^2\b/),
  );
});

it.each([
  ["12012025", "12/01/2025"],
  ["03032026", "03/03/2026"],
])("gives 6 and the printed text to the application date %s", async (date, printed) => {
  const result = await check(batchOf([renewal({ date })]));
  expect(summary(result)).toEqual(["6 applicationDate"]);
  expect(result.findings[0].message).toContain(
    `Invalid data. New App Submitted Date: ${printed} 12:00:00 AM Applicant submitted date is not within 90 days`,
  );
});

it("refuses a blank only in the fields that the layout marks as required, however strict", async () => {
  const income = ["01", "01", "6", "100"];
  const full = {
    mailing: ["1", "OAK ST", "2", "BRONX", "NY", "10451"],
    earned: Array(2).fill(income),
    unearned: Array(6).fill(income),
    resources: Array(6).fill(["01", "01", "5"]),
    childCare: Array(3).fill(["0124", "100"]),
    insurance: Array(2).fill(["Y", "AL WEBB", "1 MAIN ST", "LENA", "ACME", "100", "6"]),
  };
  // A case for each field of R, M and I. The counts and the image's name say what else a batch holds, and stay.
  const cases = [99, 13, 6].flatMap((fields, record) =>
    Array.from({ length: fields }, (_, field) => field)
      .slice([4, 1, 2][record])
      .map((field) => {
        const { records, files } = renewal(full, [member({ middle: "A", removed: "Y", reason: "E95" })]);
        return { files, records: records.with(record, records[record].split(",").with(field, "").join(",")) };
      }),
  );
  const each = (group, times, fields) =>
    Array.from({ length: times }, (_, index) => fields.map((field) => `${group}${index + 1}${field}`)).flat();
  const { findings } = await check(batchOf(cases), true);
  expect(findings.filter(({ severity }) => severity === "error").map(({ field }) => field)).toEqual([
    ...["caseNumber", "applicationDate", "renewalType"],
    ...each("earned", 2, ["Source", "Period", "Gross"]),
    ...each("unearned", 6, ["Source", "Period", "Gross"]),
    ...each("resource", 6, ["Value"]),
    ...each("childCare", 3, ["Amount"]),
    ...["sequence", "documentCategory", "documentType"],
  ]);
});

it.each([
  ["4 earned1Line", () => renewal({ earned: [["", "01", "6", "100"]] })],
  ["3 unearned1Line", () => renewal({ unearned: [["00", "01", "6", "100"]] })],
  ["4 earned1Line", () => renewal({ earned: [["01", "01", "6", "100"]] }, [member({ line: "" })])],
  ["7 resource1Line", () => renewal({ resources: [["", "01", "5"]] })],
  ["7 resource1Code", () => renewal({ resources: [["01", "", "5"]] })],
  ["5 childCare1Born", () => renewal({ childCare: [["", "100"]] })],
  ["2 removalReason", () => renewal({}, [member({ removed: "Y" })])],
  ["6 caseName", () => renewal({ name: "LENA WEBB" })],
  ["6 caseName", () => renewal({ name: "WEBB LENARD" })],
  ["1 imageCount", () => ({ records: [application({ images: "0" }), member()] })],
  ["1 fileName", () => ({ records: [application(), member(), image("SCAN1")], files: { "SCAN1.TIF": tiff() } })],
])("only warns of %s, even when strict (%#)", async (expected, make) => {
  const result = await check(batchOf([make()]), true);
  expect([result.verdict, summary(result)]).toEqual(["accepted", [`warning ${expected}`]]);
});

it.each([
  ["WEBB LENA B", { middle: "B" }],
  ["WEBB AL III", { first: "AL" }],
  ["DE LA CRUZ ANA", { first: "ANA", last: "DELACRUZ" }],
  ["WEBB CHRISTOPHER", { first: "CHRISTOPHE" }],
])("finds the member whom the case name %s means", async (name, fields) => {
  const members = [member({ first: "BO" }), member({ line: "02", ...fields })];
  expect(summary(await check(batchOf([renewal({ name }, members)])))).toEqual([]);
});

it("gives 9 to a second use of a case number, unless the first was refused", async () => {
  const result = await check(
    batchOf([renewal({ caseNumber: "7A", type: "" }), renewal({ caseNumber: "7A" }), renewal({ caseNumber: "7A" })]),
  );
  expect(summary(result)).toEqual(["6 renewalType", "9 caseNumber"]);
  expect(result.findings[1].message).toContain("The application with unique id [7A] is still active.");
});

it("gives 8 to a case whose check throws, and goes on to the next", async () => {
  vi.spyOn(Reception.prototype, "check").mockImplementationOnce(() => {
    throw new TypeError("injected 900660001");
  });
  const result = await check(batchOf([renewal(), renewal()]));
  expect(result).toMatchObject({
    counts: { accepted: 1 },
    findings: [{ code: "8", line: 2, message: expect.not.stringContaining("900660001") }],
  });
});

describe("images", () => {
  const withImages = (records, files) =>
    check({
      "0420030220260001.txt": batchFile([application({ images: String(records.length) }), member(), ...records]),
      ...files,
    });
  const [A, B] = ["0420PATIENTAAA0223260001", "0420PATIENTAAA0002"];
  const LONG = "042000000000001Z022320260001";
  const ring = () => Buffer.concat([tiff().subarray(0, -4), Buffer.from([10, 0, 0, 0])]);

  it.each([
    [
      [],
      () => [
        [image(`${A}.TIF`, { pages: "3" }), image(B, { sequence: "0002", pages: "" })],
        { [`${A}.TIF`]: tiff(3), [`${B}.TIF`]: tiff() },
      ],
    ],
    [[], async () => [[image(A, { pages: "2" })], { [`${A}.PDF`]: await pdf(2) }]],
    [["warning 1 pageCount"], () => [[image(A)], { [`${A}.TIF`]: tiff(2) }]],
    [["warning 1 pageCount"], async () => [[image(A)], { [`${A}.PDF`]: await pdf(4) }]],
    [["warning 1 pageCount"], () => [[image(A)], { [`${A}.TIF`]: ring() }]],
    [["warning 1 pageCount"], () => [[image(A)], { [`${A}.PDF`]: "%PDF-1.4 and no more" }]],
    [["warning 1 fileName"], () => [[image(A)], { [`${A}.tiff`]: tiff() }]],
    [["warning 1 fileName"], () => [[image(`${LONG}.tiff`)], { [`${LONG}.tiff`]: tiff() }]],
    [["warning 1 fileName"], async () => [[image(`${LONG}.pdf`)], { [`${LONG}.pdf`]: await pdf(1) }]],
    [[], () => [[image(`${LONG}.TIF`)], { [`${LONG}.TIF`]: tiff() }]],
    [["1 fileName"], () => [[image(`${LONG}1.TIF`)], { [`${LONG}1.TIF`]: tiff() }]],
    [["warning UNNAMED_FILE undefined"], () => [[image(A)], { [`${A}.TIF`]: tiff(), [`${B}.TIF`]: tiff() }]],
    [["1 fileName"], () => [[image(A)], { [`${A}.TIF`]: "a photograph" }]],
    [["1 fileName"], () => [[image(A)], { [`${A}.TIF`]: "" }]],
    [["1 fileName"], () => [[image(A)], { [`${A}.PDF`]: tiff() }]],
    [["1 fileName"], () => [[image(A), image(`${A}.TIF`, { sequence: "0002" })], { [`${A}.TIF`]: tiff() }]],
    [["1 sequence"], () => [[image(A, { sequence: "0002" })], { [`${A}.TIF`]: tiff() }]],
    [["1 documentCategory"], () => [[image(A, { category: "16" })], { [`${A}.TIF`]: tiff() }]],
    [["1 documentType"], () => [[image(A, { type: "" })], { [`${A}.TIF`]: tiff() }]],
    [
      ["Failed undefined"],
      async () => [[image(A), image(B, { sequence: "0002" })], { [`${A}.TIF`]: tiff(), [`${B}.PDF`]: await pdf(1) }],
    ],
  ])("finds %j (%#)", async (expected, make) => {
    expect(summary(await withImages(...(await make())))).toEqual(expected);
  });
});

describeWith(["BATCHDOCK_REFERENCE"], "the sample batch", () => {
  it("passes its first case, gives its second code 5, and fails its second file", async () => {
    expect(await validate(reference("samples/edits/030220260001"))).toMatchObject({
      counts: { records: 3, accepted: 1, rejected: 2 },
      findings: [
        { file: "1111030220260001.txt", line: 6, code: "5", field: "shelterType" },
        { file: "1111030220260002.txt", message: "Header has a case count of 2. Only 1 cases were found in the file." },
      ],
    });
  });
});
