// Amounts are dollars in rows and cents in balances. A benefit is $100 from 1 March, and the day is 2 March, unless said.
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { returnedCodes, STATE } from "../../support/ebt-files.js";
import { EbtSite, PROCESSOR } from "../../support/ebt-site.js";
import { closeSites } from "../../support/site.js";

let ebt;

beforeAll(async () => {
  ebt = await EbtSite.create();
});
afterAll(closeSites);

const march = (day, time = "10:00:00") => `2026-03-${String(day).padStart(2, "0")}T${time}`;
const stateCodes = async (site, ...records) => returnedCodes((await site.benefits(...records)).outputs[0]);

/** Opens a claim and approves it. Gives the first finding, or "ok". */
async function claim({ caseNumber }, direction, amount, original) {
  const step = { claim_id: ebt.fresh(), time: ebt.site.now };
  const { codes } = await ebt.processor(
    { ...step, status: "N", reason: "ERT", direction, amount, original_id: `${caseNumber}-${original}` },
    { ...step, status: "A" },
  );
  return codes[0] ?? "ok";
}

describe("corrections of one original", () => {
  const PURCHASE = { id: "P", amount: "40" };
  const RETURN = { id: "R", code: "0609", amount: "40", original_id: "P" };

  it("does not void a return that a claim has taken back", async () => {
    const shopper = await ebt.openCase({ cents: 20_000 });
    await shopper.post(PURCHASE, RETURN);
    expect(await claim(shopper, "D", "40", "R")).toBe("ok");
    expect(await shopper.post({ code: "0616", original_id: "R" })).toEqual(["ALREADY_UNDONE"]);
    expect(shopper.balances()).toEqual([16_000]);
  });

  it("adds up reversals, adjustments and claims, and voids only the rest", async () => {
    const shopper = await ebt.openCase({});
    const ofReturn = (code, amount) => ({ code, amount, original_id: "R" });
    await shopper.post(PURCHASE, RETURN, ofReturn("0610", "15"), ofReturn("0625", "15"));
    expect(await claim(shopper, "D", "10.01", "R")).toBe("WRONG_AMOUNT");
    expect(await shopper.post(ofReturn("0610", "10.01"), ofReturn("0616"), ofReturn("0610", "1"))).toEqual([
      "WRONG_AMOUNT",
      "ok",
      "ALREADY_UNDONE",
    ]);
    expect(shopper.balances()).toEqual([6000]);
  });

  it("bounds further charges on a purchase by its amount", async () => {
    const shopper = await ebt.openCase({});
    expect(await shopper.post(PURCHASE, { code: "0610", amount: "30", original_id: "P" })).toEqual(["ok", "ok"]);
    expect([await claim(shopper, "D", "10.01", "P"), shopper.balances()]).toEqual(["WRONG_AMOUNT", [3000]]);
  });

  it("never gives back more than a purchase, however far down the chain", async () => {
    const shopper = await ebt.openCase({});
    expect(
      await shopper.post(
        PURCHASE,
        RETURN,
        { code: "0620", original_id: "P" },
        { id: "V", code: "0616", original_id: "R" },
        { ...RETURN, id: "R2", amount: "30" },
      ),
    ).toEqual(["ok", "ok", "ALREADY_UNDONE", "ok", "ok"]);
    expect([
      await claim(shopper, "C", "10.01", "V"),
      await claim(shopper, "C", "10", "R2"),
      await claim(shopper, "C", "0.01", "V"),
    ]).toEqual(["WRONG_AMOUNT", "ok", "ALREADY_UNDONE"]);
    expect(shopper.balances()).toEqual([10_000]);
  });

  it("refuses a claim on a hold, whose voucher could be voided too", async () => {
    const shopper = await ebt.openCase({});
    await shopper.post({ id: "H", code: "0618", amount: "40" }, { code: "0619", amount: "40", original_id: "H" });
    expect([await claim(shopper, "C", "40", "H"), shopper.balances()]).toEqual(["WRONG_ORIGINAL", [6000]]);
  });
});

describe("a row that names a document", () => {
  it("takes from that document alone, if it is available and not held", async () => {
    const { post, document, balances } = await ebt.openCase({ available: "20260201" }, {}, { available: "20260315" });
    const from = (index, amount, code = "0617") => ({ code, amount, document_id: document(index) });
    const rows = [
      ...["0617", "0621", "0623"].flatMap((code) => [
        [from(1, "100.01", code), "INSUFFICIENT_FUNDS"],
        [from(2, "1", code), "BENEFIT_PENDING"],
        [from(1, "10", code), "ok"],
      ]),
      [{ code: "0618", amount: "150" }, "ok"],
      [from(1, "20.01"), "INSUFFICIENT_FUNDS"],
      [from(1, "20"), "ok"],
    ];
    expect(await post(...rows.map(([row]) => row))).toEqual(rows.map(([, verdict]) => verdict));
    expect(balances()).toEqual([10_000, 5000, 10_000]);
  });

  it("cancels nothing where its original funded another", async () => {
    const { post, document } = await ebt.openCase({ available: "20260315" });
    const funding = { id: "F", code: "1001", amount: "100", available_date: "2026-03-15" };
    const cancel = { code: "1002", original_id: "F", document_id: document(0) };
    expect(await post(funding, cancel)).toEqual(["ok", "WRONG_ORIGINAL"]);
  });
});

it("takes the state's repayment from the oldest benefits, and warns where it has a document id in place of REPAY", async () => {
  const other = await ebt.openCase({});
  const { caseNumber, document, balances } = await ebt.openCase({ available: "20260201" }, {});
  const repay = (cents, named) => ({ caseNumber, action: "03", cents, document: named });
  const file = await ebt.benefits(
    repay(10_000, document(1)),
    repay(700, document(0)),
    repay(1, other.document(0)),
    repay(5, "REPAY"),
  );
  expect(returnedCodes(file.outputs[0])).toEqual([]);
  expect(file.findings).toMatchObject([2, 3, 4].map((line) => ({ line, code: "NOT_REPAY", severity: "warning" })));
  expect([balances(), other.balances()]).toEqual([[0, 9294], [10_000]]);
});

it("keeps a row that is timed ahead away from a pending benefit, which the state can still cancel", async () => {
  const { caseNumber, post, document, balances } = await ebt.openCase({}, { cents: 25_000, available: "20260315" });
  const ahead = (code, amount = "250") => ({ code, amount, time: march(16) });
  const debits = ["0601", "0610", "0617", "0618", "0619", "0621", "0623", "0636", "1003"].map((code) => ahead(code));
  expect(await post(...debits)).toEqual(debits.map(() => "BENEFIT_PENDING"));
  expect(await post(ahead("0609", "5"), ahead("0601", "105"))).toEqual(["ok", "ok"]);
  expect(await stateCodes(ebt, { caseNumber, action: "02", document: document(1) })).toEqual([]);
  expect(balances()).toEqual([0, 0]);
});

it("lets a credit be spent on a case whose only benefit is pending", async () => {
  const { post, balances } = await ebt.openCase({ available: "20260315" });
  const rows = [{ code: "0609", amount: "25", time: march(16) }, { amount: "20" }, { amount: "5.01" }];
  expect([await post(...rows), balances()]).toEqual([
    ["ok", "ok", "BENEFIT_PENDING"],
    [10_000, 500],
  ]);
});

describe("a hold", () => {
  const HOLD = { id: "H", code: "0618", amount: "100" };
  const voucher = (time, original = "H") => ({ code: "0619", amount: "100", original_id: original, time });

  it("on a purchase is ended by 1008, and not by 1004", async () => {
    const { post } = await ebt.openCase({});
    const [end, purchase] = [(code) => ({ code, original_id: "H" }), { amount: "1" }];
    expect(await post(HOLD, end("1004"), purchase, end("1008"), purchase)).toEqual([
      "ok",
      "WRONG_ORIGINAL",
      "INSUFFICIENT_FUNDS",
      "ok",
      "ok",
    ]);
  });

  it("lets an earlier purchase post, as far as the money was there and still is", async () => {
    const { post } = await ebt.openCase({ available: "20260201" }, { cents: 20_000 });
    const earlier = (amount) => ({ amount, time: "2026-02-20T10:00:00" });
    expect(await post({ ...HOLD, amount: "250" }, earlier("10"), earlier("40.01"), earlier("40"))).toEqual([
      "ok",
      "ok",
      "INSUFFICIENT_FUNDS",
      "ok",
    ]);
  });

  it("is honoured after a later purchase has emptied the benefit of its day", async () => {
    const { post, balances } = await ebt.openCase({ available: "20260201" }, {});
    const time = "2026-02-25T10:00:00";
    expect(await post({ ...HOLD, time }, { amount: "100" }, voucher(time))).toEqual(["ok", "ok", "ok"]);
    expect(balances()).toEqual([0, 0]);
  });

  it("expires after 15 days with no job run, and then settles only a voucher from before", async () => {
    const own = await EbtSite.create();
    const { caseNumber, post } = await own.openCase({ cents: 30_000 });
    await post(HOLD, { ...HOLD, id: "H2" }, { ...HOLD, id: "H3" });
    const view = async () => JSON.parse((await own.site.cli("ebt", "case", caseNumber, "--json")).stdout);

    own.at(`${march(17, "09:00:00")}-05:00`);
    expect(await post({ amount: "1" })).toEqual(["INSUFFICIENT_FUNDS"]);
    expect(await view()).toMatchObject({
      summary: { available: "0.00", held: "300.00" },
      holds: Array(3).fill({ expires: "2026-03-17 10:00:00" }),
    });
    own.at(`${march(17)}-05:00`);
    expect(await view()).toMatchObject({ summary: { available: "300.00", held: "0.00" }, holds: [] });
    expect(
      await post(voucher(march(17)), voucher(march(16)), { amount: "150" }, voucher(march(16), "H2"), {
        code: "1008",
        original_id: "H3",
      }),
    ).toEqual(["HOLD_ENDED", "ok", "ok", "INSUFFICIENT_FUNDS", "ok"]);
  });

  it("lasts as long as the state had set when it was placed", async () => {
    const own = await EbtSite.create({}, [{ ...STATE, holdDays: 1 }, PROCESSOR]);
    const { caseNumber, post } = await own.openCase({});
    await post(HOLD);
    const repayment = { caseNumber, action: "03", document: "REPAY", cents: 1 };
    expect(await stateCodes(own, repayment)).toEqual(["BDT016"]);
    own.at(`${march(3)}-06:00`).site.configure((config) => (config.partners[0].holdDays = 30));
    expect(await stateCodes(own, repayment)).toEqual([]);
  });
});
