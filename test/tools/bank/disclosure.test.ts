import { describe, expect, it } from "vitest";
import { datesInRemarks } from "../../../dist/exchanges/e4641/responses/remarks.js";
import { answer, exportOf, monthly, OTHER, ROW } from "../../support/responder.js";

const OWNER_ONLY = { month: "", balance: "" };

describe("several holders under one SSN", () => {
  const NORA = { first_name: "Nora", last_name: "Vance", zip: "45402" };
  const HILL = { first_name: "Norbert", last_name: "Hill", zip: "99501", account_number: "8886543" };
  const REQUEST = [{ first: "Nora", last: "Vance", zip: "45402" }];

  it("does not disclose a stranger's account on the strength of the customer's closed one", async () => {
    const { kinds, xml } = await answer([{ ...NORA, ...OWNER_ONLY, closed: "2021-03" }, HILL], REQUEST);
    expect(kinds).toEqual(["N InvalidNameForSSN 0"]);
    expect(xml).not.toMatch(/Hill|6543/);
  });

  it.each([{}, { first_name: "Boris" }, { will_not_respond: "Hill is in court" }, { closed: "2025-01" }])(
    "gives the customer's account alone, and says that there are other records: %j",
    async (stranger) => {
      const result = await answer([NORA, { ...HILL, ...stranger }], REQUEST);
      expect(result).toMatchObject({ isComplete: true, numbers: [ROW.account_number] });
      expect(result.remarks).toContain("did not pass the identity match");
      expect(result.said[0]).toContain("leaves out 1 account with its SSN under another name");
      expect(result.xml).not.toMatch(/Hill|6543/);
    },
  );

  it("does not let an owner with another SSN pass the match", async () => {
    const rows = [HILL, { ...HILL, ...NORA, ssn: OTHER.ssn }];
    expect((await answer(rows, REQUEST)).kinds).toEqual(["N InvalidNameForSSN 0"]);
  });

  const second = (holder) => ({ ...NORA, account_number: "888", ...holder });

  it.each([
    [{}, { first_name: "Ellie" }],
    [{}, { first_name: "Norman" }],
    [{ last_name: "Former" }, { first_name: "Ellie" }],
    [{}, { first_name: "Norbert", last_name: "Hill" }],
  ])("beside the customer %j, withholds the account of %j at the same address", async (customer, other) => {
    const { numbers, remarks } = await answer([{ ...NORA, ...customer }, second(other)], REQUEST);
    expect([numbers, remarks]).toEqual([[ROW.account_number], expect.stringContaining("did not pass the identity")]);
  });

  it("withholds a relative's account where the customer's own is closed, and tells the bank", async () => {
    const rows = [{ ...NORA, ...OWNER_ONLY, closed: "2021-03" }, second({ first_name: "Ellie" })];
    const { kinds, said } = await answer(rows, REQUEST);
    expect([kinds, said[0]]).toEqual([["N InvalidNameForSSN 0"], expect.stringContaining("Check the SSN")]);
  });

  it.each([
    [{}, { first_name: "N." }],
    [{}, { first_name: "Norah" }],
    [{}, { first_name: "Nora Jean", last_name: "Former" }],
    [{ first_name: "Eleanor" }, { first_name: "Ellie" }],
  ])("gives the accounts of %j and %j, who may be one person, with a warning", async (one, other) => {
    const { kinds, said } = await answer([{ ...NORA, ...one }, second(other)], REQUEST);
    expect([kinds, said[0]]).toEqual([["Y 2"], expect.stringContaining("under different first names")]);
  });

  it("warns where the only holder passes by the last name alone", async () => {
    const { kinds, said } = await answer([{ ...NORA, first_name: "Ellie" }], REQUEST);
    expect([kinds, said[0]]).toEqual([["Y 1"], expect.stringContaining("by the last name alone")]);
  });
});

it.each([
  [{ last_name: "Østby" }, { last: "OSTBY", zip: "99999" }, "Y 1"],
  [{ last_name: "Kaʻeo" }, { last: "KAEO", zip: "99999" }, "Y 1"],
  [{ zip: "071021234" }, { last: "Married", zip: "7102" }, "Y 1"],
  [{ zip: "00000" }, { last: "Married", zip: "00000" }, "N InvalidNameForSSN 0"],
  [{ last_name: "Li" }, { first: "Other" }, "N InvalidNameForSSN 0"],
])("compares %j with the request's %j", async (row, request, kind) => {
  expect((await answer([row], [request])).kinds).toEqual([kind]);
});

describe("owners", () => {
  const ANN = { ssn: "none", first_name: "Ann", ...OWNER_ONLY };

  it.each([
    [[{ first_name: "Ida", designation: "custodian" }], ["Lindqvist custodian Ida"]],
    [[{ designation: "custodian" }], ["Lindqvist custodian Mae"]],
    [[{ first_name: "Maeve" }], ["Lindqvist Maeve"]],
    [
      [
        { ...ANN, middle_name: "B" },
        { ...ANN, middle_name: "C", zip: "99501" },
      ],
      ["Lindqvist Ann B", "Lindqvist Ann C"],
    ],
    [
      [ANN, { ...ANN, zip: "99501" }],
      ["Lindqvist Ann", "Lindqvist Ann"],
    ],
    [
      [
        { ...ANN, ssn: "12-3456789" },
        { ...ANN, ssn: "12-3456780" },
      ],
      ["Lindqvist Ann", "Lindqvist Ann"],
    ],
    [[ANN, { ...ANN, first_name: "ANN", zip: "07102-1234" }], ["Lindqvist Ann"]],
  ])("are all named, each once (%#)", async (rows, others) => {
    expect((await answer([{}, ...rows])).owners).toEqual(["Lindqvist Mae", ...others]);
  });

  it("are not said to be joint, or not to be, where they may be one person who was renamed", async () => {
    const { owners, xml } = await answer([{}, { last_name: "Married" }]);
    expect(owners).toEqual(["Lindqvist Mae", "Married Mae"]);
    expect(xml).toContain("<account>");
  });
});

describe("an open account with no balance to give", () => {
  const NEW = { account_number: "7700412", opened: "2025-01-01", balance: "50000.00" };

  it.each(["first-of-month", "end-of-month"])("gets Will Not Respond with the reason (%s)", async (balances) => {
    const { kinds, xml, remarks } = await answer([NEW], [{}], { balances });
    expect(kinds).toEqual(["N Other 0"]);
    expect(xml).toContain("not open on the first");
    expect(remarks).toContain("0412: Opened 01/2025");
  });

  it("is in the remarks beside the others, even where a title would fill them", async () => {
    const old = { ...OWNER_ONLY, account_number: "7700413" };
    const { kinds, remarks } = await answer([{ account_title: "T".repeat(960) }, NEW, old]);
    expect(kinds).toEqual(["Y 1"]);
    expect(remarks).toContain("0412: Opened 1/2025 No balance available for 01/2025");
    expect(remarks).toContain("0413: No balance available for 01/2025");
  });
});

describe("the format's limits", () => {
  const certificates = (count) =>
    Array.from({ length: count }, (_, index) => String(7701000 + index)).flatMap((account_number) =>
      monthly({ account_number, account_type: "CD", opened: "2025-02-10", closed: "2025-04-10" }, 3, 4),
    );

  it("gives both dates of each of 24 certificates", async () => {
    const { isComplete, numbers, remarks } = await answer(certificates(24), [{ end: "202506" }]);
    expect(isComplete).toBe(true);
    expect(numbers.map((number) => datesInRemarks(remarks, number))).toEqual(
      Array(24).fill({ opened: "202502", closed: "202504" }),
    );
  });

  it("gives all of 100 certificates, keeps the account that is only a remark, and counts what did not fit", async () => {
    const rows = [...certificates(100), { ...OWNER_ONLY, account_number: "9999", opened: "2025-06" }];
    const { kinds, numbers, remarks } = await answer(rows, [{ end: "202506" }]);
    const undated = numbers.filter((number) => !datesInRemarks(remarks, number).opened);
    expect(kinds).toEqual(["Y 100"]);
    expect(remarks).toContain("9999: Opened 6/2025");
    expect(remarks).toContain(`Remarks on ${undated.length} accounts did not fit`);
  });

  it.each([
    ["account_number", "1234567890".repeat(3)],
    ["account_description", "Health savings account with a debit card"],
    ["last_name", `Lindqvist ${"Family ".repeat(14)}Trust`],
    ["middle_name", "𠮷".repeat(101)],
  ])("shortens %s, and gives it whole in the remarks", async (column, text) => {
    const { kinds, remarks, said } = await answer([{ [column]: text }]);
    expect([kinds, remarks]).toEqual([["Y 1"], expect.stringContaining(text)]);
    expect(said[0]).toContain("was shortened");
  });

  it.each([
    [{ will_not_respond: "Sealed. ".repeat(200) }, "Sealed."],
    [{ balance: "-9999999999999.99" }, "by exception"],
  ])("answers Will Not Respond where nothing else can be sent (%#)", async (row, reason) => {
    expect(await answer([row])).toMatchObject({ kinds: ["N Other 0"], xml: expect.stringContaining(reason) });
  });
});

describe("rows that would hide an account or an owner", () => {
  const BOTH = [{}, { id: "2", ssn: OTHER.ssn }];
  const IDA = { ssn: "none", first_name: "Ida", ...OWNER_ONLY };
  const EARLY = { closed: "2021-03", month: "2021-01" };

  it.each([
    [[EARLY, {}], "closed differs"],
    [[{}, EARLY], "closed differs"],
    [[{}, { ...IDA, account_number: "55501234" }], "leading zeros"],
    [[{ ...IDA, account_number: "00555-01234" }, {}], "punctuation"],
    [[{}, { ...IDA, last_name: 'Lindqvist","Jr' }], "account_type"],
    [[{}, { ssn: "900440003", opened: "2023-01" }], "give each account its own number"],
  ])("make the request wait (%#)", async (rows, message) => {
    const { ids, said } = await answer([...rows, OTHER], BOTH);
    expect([ids, said[0]]).toEqual([["2"], expect.stringContaining(message)]);
  });

  it("make it wait where a stray comma has moved the SSN", async () => {
    const header = "last_name,first_name,account_number,ssn,zip,account_type,opened,closed,month,balance";
    const row = "Lindqvist, Jr,Mae,555012345,900440001,07102,CD,2019-04,,,";
    expect(await answer(`${header}\n${row}\n`)).toMatchObject({ isComplete: false, ids: [] });
  });

  it("are not those of a stranger's account whose number only looks alike", async () => {
    const rows = [{}, { ...OTHER, first_name: "Boris", account_number: "55501234", opened: "2023-01" }];
    expect((await answer(exportOf(rows))).owners).toEqual(["Lindqvist Mae"]);
  });
});

it("reads Y and N under will_not_respond as a flag, and not as the reason", async () => {
  expect((await answer([{ will_not_respond: "N" }])).kinds).toEqual(["Y 1"]);
  expect((await answer([{ will_not_respond: "Y" }])).xml).toContain("not to be reported");
});

describe("a database's own forms", () => {
  it.each([
    { closed: "1900-01-01 00:00:00.000" },
    { closed: "1/1/0001" },
    { closed: "99999999" },
    { balance: "10.5000", interest: ".0300" },
    { opened: "2024-12-31 23:00:00-05", month: "2025-01-01T00:00:00+01:00" },
  ])("are read: %j", async (row) => {
    expect((await answer([row])).balances).toEqual(["202501 10.50"]);
  });

  it.each(["10.500", "10.5010"])("do not include the balance %s", async (balance) => {
    expect(await answer([{ balance }])).toMatchObject({ isComplete: false, ids: [] });
  });

  it("do not close an account that has no dates", async () => {
    const { kinds } = await answer([{ ...OWNER_ONLY, opened: "1900-01-01", closed: "1900-01-01" }]);
    expect(kinds).toEqual(["N Other 0"]);
  });
});
