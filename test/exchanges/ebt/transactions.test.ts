import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { parseDollars } from "../../../dist/records/money.js";
import { cut, returnedCodes } from "../../support/ebt-files.js";
import { activityOf, detailsOf, EbtSite, withCheckDigit } from "../../support/ebt-site.js";
import { SHORT_FORM } from "../../support/short-form.js";
import { closeSites, MONDAY } from "../../support/site.js";

let ebt;

beforeAll(async () => {
  ebt = await EbtSite.create();
});
afterAll(closeSites);

const PURCHASE = { id: "P", amount: "30.00" };
const RETURN = { id: "R", code: "0609", amount: "30.00" };
const HOLD = { id: "H", code: "0618", amount: "30.00" };
const PENDING = { id: "F", code: "1001", amount: "30.00", available_date: "2026-04-01" };

// The last column is the specification's "Effect on State and Vendor Liability".
const CODES = [
  ["0601", [], "subtract"],
  ["0606", [], "add"],
  ["0609", [], "add"],
  ["0610", [], "subtract"],
  ["0616", [RETURN], "subtract"],
  ["0617", [], "subtract"],
  ["0618", [], "N/A"],
  ["0619", [HOLD], "subtract"],
  ["0620", [PURCHASE], "add"],
  ["0621", [], "subtract"],
  ["0623", [], "subtract"],
  ["0624", [PURCHASE], "add"],
  ["0625", [RETURN], "subtract"],
  ["0636", [], "N/A"],
  ["0638", [], "add"],
  ["1000", [], "add"],
  ["1001", [], "add"],
  ["1002", [PENDING], "subtract"],
  ["1003", [], "subtract"],
  ["1004", [], "N/A"],
  ["1008", [HOLD], "N/A"],
];

describe("each code of the activity table", () => {
  const results = {};
  let activity;

  beforeAll(async () => {
    const own = await EbtSite.create();
    for (const [code, [original]] of CODES) {
      const { post, balances, caseNumber } = await own.openCase({});
      const total = () => balances().reduce((sum, balance) => sum + balance);
      if (original) await post(original);
      const before = total();
      const [verdict] = await post({
        code,
        amount: "30.00",
        original_id: original?.id,
        time: "2026-03-02T11:00:00-06:00",
      });
      results[code] = { caseNumber, verdict, change: total() - before };
    }
    activity = detailsOf((await own.at("2026-03-02T14:30:00-06:00").site.outputsOf("ebt-activity"))[0]).map(activityOf);
  });

  it.each(CODES)("posts %s", (code, _, effect) => {
    const { caseNumber, verdict, change } = results[code];
    expect([verdict, change]).toEqual(["ok", { add: 3000, subtract: -3000, "N/A": 0 }[effect]]);
    expect(
      activity.filter((record) => record.caseNumber === caseNumber && record.time === "20260302110000"),
    ).toMatchObject(effect === "N/A" ? [] : [{ code, direction: effect === "add" ? "C" : "D", completed: 3000 }]);
  });
});

const DECLINES = [
  ["INSUFFICIENT_FUNDS", [], { amount: "150.01" }],
  ["BENEFIT_PENDING", [], { amount: "100.01" }],
  ["INSUFFICIENT_FUNDS", [HOLD], { amount: "120.01" }],
  ["INSUFFICIENT_FUNDS", [], { code: "0636", amount: "200" }],
  ["UNKNOWN_CARD", [], { amount: "1", pan: withCheckDigit("999433000000000") }],
  ["UNKNOWN_CASE", [], { code: "0621", amount: "1", pan: "", case_number: "NOBODY" }],
  ["WRONG_CASE", [], { amount: "1", case_number: "NOBODY" }],
  ["UNKNOWN_ORIGINAL", [], { code: "0624", amount: "1", original_id: "P" }],
  ["WRONG_ORIGINAL", [PURCHASE], { code: "0616", original_id: "P" }],
  ["WRONG_AMOUNT", [PURCHASE], { code: "0620", amount: "29.99", original_id: "P" }],
  [
    "WRONG_AMOUNT",
    [PURCHASE, { code: "0624", amount: "20", original_id: "P" }],
    { code: "0609", amount: "10.01", original_id: "P" },
  ],
  ["ALREADY_UNDONE", [PURCHASE, { code: "0620", original_id: "P" }], { code: "0624", amount: "1", original_id: "P" }],
  ["BENEFIT_PENDING", [RETURN, { amount: "130" }], { code: "0625", amount: "30", original_id: "R" }],
  ["WRONG_AMOUNT", [HOLD], { code: "0619", amount: "30.01", original_id: "H" }],
  ["HOLD_ENDED", [HOLD, { code: "1008", original_id: "H" }], { code: "0619", amount: "30", original_id: "H" }],
  ["HOLD_ENDED", [HOLD, { code: "0619", amount: "5", original_id: "H" }], { code: "1008", original_id: "H" }],
  ["NOT_PENDING", [], { code: "1002", amount: "100" }],
  ["NOT_PENDING", [], { code: "1002", amount: "100", time: "2026-02-01T10:00:00Z" }],
  ["UNKNOWN_DOCUMENT", [], { code: "0621", amount: "1", document_id: "OTHER" }],
  ["INVALID_VALUE", [], { amount: "1", document_id: "OTHER" }],
  ["ID_IN_USE", [PURCHASE], { ...PURCHASE, fns_number: "7" }],
  ["BALANCE_TOO_LARGE", [], { code: "0606", amount: "99999.99" }],
  ["ID_IN_USE", [PURCHASE], { ...PURCHASE, amount: "31" }],
  ["MISSING_VALUE", [], { code: "0624", amount: "1" }],
  ["INVALID_VALUE", [], { code: "0602", amount: "1" }],
  ["INVALID_VALUE", [], { amount: "-1" }],
  ["INVALID_VALUE", [], { amount: "100000" }],
  ["INVALID_VALUE", [], { amount: "1", pan: "9.99433E+15" }],
  ["INVALID_VALUE", [], { amount: "1", time: "2062-03-02T10:00:00Z" }],
  ["INVALID_VALUE", [], { amount: "1", time: "2025-11-02T01:30:00" }],
  ["INVALID_VALUE", [], { amount: "1", time: "2026-03-08T02:30:00" }],
];
const isFirstForReason = (decline) => decline === DECLINES.find(([reason]) => reason === decline[0]);

it.each(SHORT_FORM ? DECLINES.filter(isFirstForReason) : DECLINES)(
  "declines with %s, after %j, the row %j, and posts nothing",
  async (reason, earlier, row) => {
    const { post } = await ebt.openCase({}, { cents: 5000, available: "20260303" });
    if (earlier.length > 0) expect(await post(...earlier)).toEqual(earlier.map(() => "ok"));
    const books = () =>
      ["ebt_ledger", "ebt_benefits", "ebt_transactions", "ebt_cases", "ebt_cards"].map((table) =>
        JSON.stringify(ebt.site.query(`select * from ${table}`)),
      );
    const before = books();
    expect(await post(row)).toEqual([reason]);
    expect(books()).toEqual(before);
  },
);

it("posts a repeated id once, in one file or in two, and lists what it declined in the acknowledgement", async () => {
  const { pan, balances } = await ebt.openCase({});
  const csv = `id,time,code,amount,pan\nX1,${MONDAY},601,$10.00,${pan}\nX1,${MONDAY},0601,10,${pan}\nX2,${MONDAY},0601,500,${pan}\n`;
  await ebt.site.send("cards", "inbound/t.csv", csv);
  const { outputs } = await ebt.site.send("cards", "inbound/t.csv", csv);
  expect(balances()).toEqual([9000]);
  expect(JSON.parse(outputs[0].content)).toMatchObject({
    declined: [{ line: 4, id: "X2", reason: "INSUFFICIENT_FUNDS" }],
    findings: [{ code: "REPEATED", severity: "warning" }, { code: "REPEATED" }, { line: 4 }],
  });
});

it("gives back to the benefits that a purchase took from, and a loose return to the newest", async () => {
  const { post, balances } = await ebt.openCase(
    { cents: 1000, available: "20260101" },
    { cents: 1000, available: "20260201" },
    { cents: 1000 },
  );
  await post({ id: "P", amount: "15" }, { code: "0624", amount: "7", original_id: "P" });
  expect(balances()).toEqual([200, 1000, 1000]);
  await post({ code: "0620", original_id: "P" }, { code: "0609", amount: "1" });
  expect(balances()).toEqual([1000, 1000, 1100]);
});

it("keeps held money from a repayment, honours the voucher after the card is lost, and frees the rest", async () => {
  const { caseNumber, pan, post, balances } = await ebt.openCase({});
  const repay = async (cents) => returnedCodes((await ebt.benefits({ caseNumber, action: "03", cents })).outputs[0]);
  await post(HOLD);
  await ebt.processor({ pan, card_status: "lost" });
  expect([await repay(7001), await post({ code: "0619", amount: "20", original_id: "H" }), await repay(8000)]).toEqual([
    ["BDT016"],
    ["ok"],
    [],
  ]);
  expect(balances()).toEqual([0]);
});

it("names the column that a processor's file lacks", async () => {
  expect((await ebt.site.send("cards", "inbound/t.csv", "id,time,code,pan\n")).findings).toMatchObject([
    { message: "The header lacks: amount." },
  ]);
  expect((await ebt.site.send("cards", "inbound/t.csv", "a,b\n")).codes).toEqual(["UNKNOWN_FORMAT"]);
});

it("reads dollars only where they have one meaning", () => {
  expect(["1234.5", "$1,234.50", "1234,50", "1,234", ".07", "0.29"].map(parseDollars)).toEqual([
    123_450, 123_450, 123_450, 123_400, 7, 29,
  ]);
  expect(["1.234", "1,23,4", "-1", "1e3", "", "$"].map(parseDollars)).toEqual(Array(6).fill(undefined));
});

it("lets a purchase be returned again once its return is voided", async () => {
  const { post, balances } = await ebt.openCase({});
  await post(PURCHASE, { ...RETURN, original_id: "P" });
  await post({ code: "0616", original_id: "R" });
  expect(
    await post({ code: "0609", amount: "30", original_id: "P" }, { code: "0609", amount: "1", original_id: "P" }),
  ).toEqual(["ok", "ALREADY_UNDONE"]);
  expect(balances()).toEqual([10_000]);
});

it("settles a debit with a later day's credit only where it needs that money", async () => {
  const { caseNumber, post } = await ebt.openCase({});
  await post({ ...RETURN, time: "2026-03-05T10:00:00-06:00" }, { amount: "100" }, { amount: "1" });
  const days = ebt.site.query(
    "select settles_on from ebt_ledger where case_number = ? and code = '0601' order by position",
    caseNumber,
  );
  expect(days.map((row) => row.settles_on)).toEqual(["20260302", "20260305"]);
});

describe("claims", () => {
  it("does not pay a claim for a purchase that has been voided", async () => {
    const { caseNumber, post, balances } = await ebt.openCase({});
    await post(PURCHASE, { code: "0620", original_id: "P" });
    await ebt.processor({
      claim_id: "C3",
      time: MONDAY,
      status: "N",
      reason: "ECH",
      amount: "30",
      original_id: `${caseNumber}-P`,
    });
    expect([(await ebt.processor({ claim_id: "C3", time: MONDAY, status: "A" })).codes, balances()]).toEqual([
      ["ALREADY_UNDONE"],
      [10_000],
    ]);
  });
  it("moves the money on approval alone, once, and reports each step once", async () => {
    const own = await EbtSite.create();
    const { caseNumber, post, balances } = await own.openCase({});
    await post({
      ...PURCHASE,
      time: "2026-03-02T08:15:00-06:00",
      fns_number: "1234567",
      terminal_id: "T9",
      merchant_name: "DELTA MARKET",
      merchant_city: "CLARKSDALE",
      merchant_state: "MS",
      merchant_zip: "38614",
    });
    const step = (status, day) => ({ claim_id: "C1", status, time: `2026-03-0${day}T09:00:00-06:00` });
    const steps = [
      { ...step("N", 2), reason: "ECH", amount: "12.00", original_id: `${caseNumber}-P` },
      step("denied", 3),
      step("H", 3),
    ];
    await own.processor(...steps);
    expect(balances()).toEqual([7000]);
    await own.processor(step("A", 4));
    expect((await own.processor(...steps, step("A", 4), step("A", 5), step("D", 5))).codes).toEqual([
      ...Array(4).fill("REPEATED"),
      "WRONG_STATUS",
      "WRONG_STATUS",
    ]);
    expect(balances()).toEqual([8200]);

    const files = await own.at("2026-03-05T15:00:00-06:00").site.outputsOf("ebt-adjustments");
    expect(files.map((file) => detailsOf(file).map((line) => cut(line, 149, 157)))).toEqual([
      ["N20260302"],
      ["D20260303", "H20260303"],
      ["A20260304"],
      [],
    ]);
    const name = "RUTH OKAFOR".padEnd(36);
    const merchant = `1234567${"T9".padEnd(15)}${"DELTA MARKET".padEnd(20)}${"CLARKSDALE".padEnd(20)}MS38614`;
    expect(files[0].text.split("\n")).toEqual([
      "AH4333MSADJA20260302143000000001".padEnd(250),
      `AD${caseNumber}   ${name}${name}000024FS000000000120260302081500FOODC00030000001200ECH03022026N20260302${merchant}`.padEnd(
        250,
      ),
      "ATMSADJA00000000100000012000000000000".padEnd(250),
      "",
    ]);
  });

  it("keeps a retailer's claim open where its approval would overdraw the case", async () => {
    const { pan, post, balances } = await ebt.openCase({});
    const claim = { claim_id: "C2", time: MONDAY };
    const file = await ebt.processor(
      { ...claim, status: "A" },
      { ...claim, status: "N", reason: "ERT", amount: "110", pan },
      { ...claim, status: "A" },
    );
    expect(file.codes).toEqual(["UNKNOWN_CLAIM", "INSUFFICIENT_FUNDS"]);
    await post(RETURN);
    expect([(await ebt.processor({ ...claim, status: "A" })).codes, balances()]).toEqual([[], [2000]]);
  });
});
