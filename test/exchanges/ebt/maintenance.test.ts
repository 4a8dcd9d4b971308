import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { validate } from "../../../dist/tools/offline/validate.js";
import {
  account,
  accountFile,
  accountLines,
  benefit,
  benefitFile,
  benefitLines,
  cancel,
  cut,
  linesOf,
  repayment,
  returnedCodes,
  STATE,
} from "../../support/ebt-files.js";
import { describeWith } from "../../support/needs.js";
import { succeed, tempFile } from "../../support/programs.js";
import { inFull } from "../../support/short-form.js";
import { closeSites, TestSite } from "../../support/site.js";

let site;
let used = 0;
const fresh = () => `N${++used}`;

beforeAll(async () => {
  site = await TestSite.create([
    STATE,
    {
      ...STATE,
      id: "strict",
      clientNumber: "5000",
      strict: true,
      refuseRepaymentsOnActiveCases: true,
      languages: ["SPA"],
    },
    { ...STATE, id: "mainframe", clientNumber: "6000", encoding: "ebcdic", lineEnd: "none" },
  ]);
});
afterAll(closeSites);

const send = (content, partner = "mdhs") => site.send(partner, "inbound/file", content);
const errorsOf = (file) =>
  file.findings.filter(({ severity }) => severity === "error").map(({ line, code }) => `${line} ${code}`);
const offline = async (content) => errorsOf(await validate(tempFile("file", content)));
const balances = (caseNumber) =>
  Object.fromEntries(
    site.query("select document_id, balance from ebt_benefits where case_number = ?", caseNumber).map(Object.values),
  );

async function openCase() {
  const caseNumber = fresh();
  await send(accountFile([account({ caseNumber })]));
  return caseNumber;
}

describe("header and trailer edits", () => {
  const headerFaults = [
    ["002", { batchId: "MSXXXX" }],
    ["003", { date: "20260230" }],
    ["003", { date: "20990101" }],
    ["004", { time: "246000" }],
    ["005", { sequence: "00A001" }],
  ];
  const cases = [
    ...headerFaults.flatMap(([number, header]) => [
      [`AHA${number}`, { header }],
      [`BHB${number}`, { header }],
    ]),
    ...Object.entries({
      type: "TX",
      batchId: "MSDLYF",
      total: 2,
      setUps: 0,
      updates: 1,
      access: 1,
      deactivates: "",
    }).map(([field, value], index) => [`ATA00${index + 1}`, { trailer: { [field]: value } }]),
    ...Object.entries({
      type: "",
      batchId: "MSMONF",
      total: 0,
      adds: 2,
      cancels: 1,
      added: 10_001,
      cancelled: 1,
      repayments: 1,
      repaid: 1,
    }).map(([field, value], index) => [`BTB00${index + 1}`, { trailer: { [field]: value } }]),
  ];

  inFull.it.each(cases)("rejects the whole file with %s for %j", async (code, options) => {
    const caseNumber = code.startsWith("A") ? fresh() : await openCase();
    const lines = code.startsWith("A")
      ? accountLines([account({ caseNumber })], options)
      : benefitLines([benefit({ caseNumber, document: caseNumber })], options);
    const file = await send(lines.join("\n"));
    const line = options.header ? 1 : 3;
    expect([file.status, errorsOf(file), await offline(lines.join("\n"))]).toEqual([
      "rejected",
      [`${line} ${code}`],
      [`${line} ${code}`],
    ]);

    const [, error, summary, trailer] = linesOf(file.outputs[0]);
    expect(error).toBe(`ER${lines[line - 1]}${code}`);
    expect(summary.slice(2).trimEnd()).toMatch(new RegExp(`^${cut(lines[0], 3, 32)}0000000010+1$`));
    expect(cut(trailer, 9, 14)).toBe("000002");
    expect(
      site.query(
        `select * from ${code.startsWith("A") ? "ebt_cases" : "ebt_benefits"} where case_number = ?`,
        caseNumber,
      ),
    ).toEqual([]);
  });

  it("holds a blank record for a trailer that is missing", async () => {
    const file = await send(benefitLines([benefit(), benefit()]).slice(0, -1).join("\n"));
    expect([linesOf(file.outputs[0])[1], file.records]).toEqual([`ER${" ".repeat(106)}BTB001`, 2]);
  });

  it.each([
    ["AHA007", accountFile, "MSDLYA", { total: 9 }],
    ["BHB007", benefitFile, "MSMONF", { total: 9 }],
  ])(
    "gives %s to the number of an accepted file, and not to that of a rejected one",
    async (code, build, batchId, badTrailer) => {
      const header = { batchId, sequence: 900_000 };
      expect((await send(build([], { header, trailer: badTrailer }))).status).toBe("rejected");
      expect((await send(build([], { header }))).status).toBe("processed");
      expect(returnedCodes((await send(build([], { header: { ...header, time: "070000" } }))).outputs[0])).toEqual([
        code,
      ]);
    },
  );

  it("applies a file that skips a number, and warns the operators", async () => {
    const file = await send(benefitFile([], { header: { batchId: "MSMONF", sequence: 900_002 } }));
    expect(file).toMatchObject({ status: "processed", findings: [{ severity: "warning", code: "SEQUENCE_GAP" }] });
    expect(await site.mails()).toContainEqual(
      expect.objectContaining({ to: "ops@hub.example", text: expect.stringContaining(file.id) }),
    );
  });

  it("sends no return file for another client's number", async () => {
    expect(await send(accountFile([account()], { header: { client: "5000" } }))).toMatchObject({
      status: "rejected",
      codes: ["WRONG_CLIENT"],
      outputs: [],
    });
  });
});

describe("account edits", () => {
  inFull.it.each([
    ["ADT001", { type: "XX" }],
    ["ADT002", { action: "05" }],
    ["ADT003", { indicator: "05" }],
    ["ADT004", { access: "02" }],
    ["ADT008", { caseNumber: "" }],
    ["ADT008", { caseNumber: "12-34" }],
    ["ADT009", { first: "" }],
    ["ADT010", { last: "" }],
    ["ADT011", { county: "" }],
    ["ADT012", { born: "19750631" }],
    ["ADT012", { born: "20990101" }],
    ["ADT013", { worker: "" }],
    ["ADT014", { card: "3" }],
    ["ADT015", { language: "SPA" }],
    ["ADT021", { address1: "" }],
    ["ADT022", { city: "" }],
    ["ADT023", { state: "ZZ" }],
    ["ADT024", { zip: "3953" }],
  ])("gives %s for %j, and applies the next record", async (code, fields) => {
    const bad = account({ caseNumber: fresh(), ...fields });
    const content = accountFile([bad, account({ caseNumber: fresh(), born: "00000000", ssn: "", language: "ENG" })]);
    const file = await send(content);
    expect([errorsOf(file), await offline(content), file.accepted]).toEqual([[`2 ${code}`], [`2 ${code}`], 1]);
    expect(linesOf(file.outputs[0])[1]).toBe(`ER${bad}${code}`);
  });

  it.each([
    ["ADT003", [{ action: "04" }]],
    ["ADT005", [{}]],
    ["ADT006", [{ action: "02", indicator: "02", card: "0" }]],
    ["ADT006", [{ action: "03", indicator: "03" }]],
    ["ADT006", [{ indicator: "04" }, { action: "04", indicator: "04" }, { action: "04", indicator: "04" }]],
    ["ADT007", [{ caseNumber: "NOPRIMARY", indicator: "02" }]],
    ["ADT018", [{ action: "03" }]],
    [
      "ADT019",
      [
        { action: "03", access: "00" },
        { action: "03", access: "00" },
      ],
    ],
  ])("gives %s to the last of %j, which sees those before it", async (code, steps) => {
    const caseNumber = fresh();
    const file = await send(accountFile([{}, ...steps].map((fields) => account({ caseNumber, ...fields }))));
    expect(errorsOf(file)).toEqual([`${steps.length + 2} ${code}`]);
  });

  it("lets a new alternate take a deactivated one's place, and ignores the fields that an action ignores", async () => {
    const caseNumber = await openCase();
    const junk = { first: "", zip: "?", card: "?", language: "?" };
    const steps = [
      {},
      { action: "03", access: "00", ...junk },
      { action: "04", access: "?", ...junk },
      { first: "NEW" },
    ];
    const file = await send(accountFile(steps.map((fields) => account({ caseNumber, indicator: "02", ...fields }))));
    expect(cut(linesOf(file.outputs[0])[1], 33, 68)).toBe("000000004" + "000000002" + "000000002" + "000000000");
  });

  it("checks only the fields that an update fills", async () => {
    const caseNumber = await openCase();
    const update = {
      caseNumber,
      action: "02",
      card: "0",
      access: "",
      first: "",
      last: "",
      address1: "",
      city: "",
      state: "",
      zip: "",
      county: "",
      worker: "",
      language: "",
    };
    expect(errorsOf(await send(accountFile([account(update), account({ ...update, zip: "ABCDE" })])))).toEqual([
      "3 ADT024",
    ]);
  });

  it("returns a faulty record as the bytes that were sent", async () => {
    const bad = account({ caseNumber: fresh(), first: "", last: "NUÑEZ" });
    for (const [sent, encoding] of [
      [bad, "latin1"],
      [bad.replace("NUÑEZ ", "NUÑEZ"), "utf8"],
    ]) {
      const { outputs } = await send(Buffer.from(accountFile([sent]), encoding));
      expect(outputs[0].content.subarray(308, 616)).toEqual(Buffer.from(`ER${sent}ADT009\n`, encoding));
    }
  });

  it("turns a strict partner's warnings into rejections", async () => {
    const header = { client: "5000" };
    const file = await send(
      accountFile([account({ zip: "39530" }), account({ language: "SPA" })], { header }),
      "strict",
    );
    expect([returnedCodes(file.outputs[0]), file.accepted]).toEqual([["ADT024"], 1]);
    expect(await send(`\uFEFF${accountFile([], { header })}`, "strict")).toMatchObject({
      status: "rejected",
      codes: ["BYTE_ORDER_MARK"],
    });
    expect((await send(accountFile([account({ caseNumber: fresh(), zip: "39530" })]))).accepted).toBe(1);
  });
});

describe("benefit edits", () => {
  inFull.it.each([
    ["BDT001", { type: "" }],
    ["BDT002", { action: "04" }],
    ["BDT003", { caseNumber: "100000001.0" }],
    ["BDT007", { caseNumber: "" }],
    ["BDT008", { benefitType: "CASH" }],
    ["BDT009", { cents: 0 }],
    ["BDT009", { cents: "291.00" }],
    ["BDT010", { document: "" }],
    ["BDT011", { available: "" }],
    ["BDT013", { month: "202613" }],
    ["BDT014", { county: "" }],
    ["BDT017", { action: "03", cents: 0 }],
    ["BDT018", { action: "03", benefitType: "CASH" }],
  ])("gives %s alone for %j, and applies the next record", async (code, fields) => {
    const caseNumber = await openCase();
    const content = benefitFile([
      benefit({ caseNumber, document: fresh(), ...fields }),
      benefit({ caseNumber, document: caseNumber, benefitType: "FOOD" }),
    ]);
    const file = await send(content);
    expect([errorsOf(file), await offline(content), returnedCodes(file.outputs[0])]).toEqual([
      [`2 ${code}`],
      [`2 ${code}`],
      [code],
    ]);
    expect(balances(caseNumber)).toEqual({ [caseNumber]: 10_000 });
  });

  it.each([
    ["BDT003", [{ caseNumber: "NOCASE" }]],
    ["BDT004", [{}, {}]],
    ["BDT004", [{ available: "20260303" }, { action: "02" }, {}]],
    ["BDT005", [{ action: "02" }]],
    ["BDT005", [{ available: "20260303" }, { action: "02" }, { action: "02" }]],
    ["BDT006", [{ available: "20260302" }, { action: "02" }]],
    ["BDT016", [{}, { action: "03", cents: 10_001 }]],
    ["BDT016", [{ available: "20260303" }, { action: "03", cents: 1 }]],
  ])("gives %s to the last of %j, which sees those before it", async (code, steps) => {
    const caseNumber = await openCase();
    const file = await send(
      benefitFile(steps.map((fields) => benefit({ caseNumber, document: caseNumber, ...fields }))),
    );
    expect(errorsOf(file)).toEqual([`${steps.length + 1} ${code}`]);
  });

  it("keeps document ids apart across cases and across the batches of a long file", async () => {
    const [owner, other] = [await openCase(), await openCase()];
    const filler = Array.from({ length: 2500 }, (_, index) =>
      benefit({ caseNumber: owner, document: `F${index}`, available: "20260401" }),
    );
    const file = await send(
      benefitFile([
        ...filler,
        benefit({ caseNumber: other, document: "F0" }),
        cancel({ caseNumber: other, document: "F1" }),
        cancel({ caseNumber: owner, document: "F2" }),
      ]),
    );
    expect(errorsOf(file)).toEqual(["2502 BDT004", "2503 BDT005"]);
  });

  it("gives BDT015 only to a partner that has turned it on", async () => {
    const header = { client: "5000" };
    await send(accountFile([account({ caseNumber: "ACTIVE" })], { header }), "strict");
    const file = await send(
      benefitFile([benefit({ caseNumber: "ACTIVE" }), repayment({ caseNumber: "ACTIVE", cents: 1 })], { header }),
      "strict",
    );
    expect(errorsOf(file)).toEqual(["3 BDT015"]);
  });

  it("repays from the oldest available benefit first, and sums what was cancelled whatever the record says", async () => {
    const caseNumber = await openCase();
    const file = await send(
      benefitFile([
        benefit({ caseNumber, document: "NEWER", available: "20260301" }),
        benefit({ caseNumber, document: "OLDER", available: "20260201" }),
        benefit({ caseNumber, document: "PENDING", available: "20260401", cents: 777 }),
        repayment({ caseNumber, cents: 12_500 }),
        cancel({ caseNumber, document: "PENDING", cents: "", available: "", month: "", county: "", benefitType: "" }),
      ]),
    );
    expect(balances(caseNumber)).toEqual({ OLDER: 0, NEWER: 7500, PENDING: 0 });
    expect(cut(linesOf(file.outputs[0])[1], 60, 98)).toBe("0000020777" + "0000000777" + "000000001" + "0000012500");
  });

  it("makes a benefit available from the start of its date in Central Time", async () => {
    const caseNumber = await openCase();
    await send(benefitFile([benefit({ caseNumber, document: caseNumber, available: "20260303" })]));
    const repay = async (instant) =>
      errorsOf(await site.at(instant).send("mdhs", "inbound/file", benefitFile([repayment({ caseNumber, cents: 1 })])));
    expect([await repay("2026-03-02T23:55:00-06:00"), await repay("2026-03-03T00:00:00-06:00")]).toEqual([
      ["2 BDT016"],
      [],
    ]);
  });
});

describeWith(["iconv"], "a partner that wants EBCDIC without line ends", () => {
  it("gets its return file so", async () => {
    const { bytes } = await succeed("iconv", ["-t", "IBM037"], {
      input: benefitLines([benefit()], { header: { client: "6000" } }).join(""),
    });
    const { outputs } = await send(bytes, "mainframe");
    const { stdout } = await succeed("iconv", ["-f", "IBM037"], { input: outputs[0].content });
    expect([stdout.length, stdout.slice(114, 228)]).toEqual([4 * 114, `ER${benefit()}BDT003`]);
  });
});
