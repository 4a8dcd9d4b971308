import { afterAll, beforeEach, describe, expect, it } from "vitest";
import { validate } from "../../../dist/tools/offline/validate.js";
import { account, accountFile, cut, returnedCodes } from "../../support/ebt-files.js";
import { detailsOf, EbtSite, withCheckDigit } from "../../support/ebt-site.js";
import { tempFile } from "../../support/programs.js";
import { closeSites, MONDAY } from "../../support/site.js";

const WEEK_LATER = "2026-03-09T10:00:30-05:00";
let ebt;

beforeEach(async () => {
  ebt = (ebt ?? (await EbtSite.create())).at(MONDAY);
});
afterAll(closeSites);

const codesOf = async (...records) => returnedCodes((await ebt.accounts(...records)).outputs[0]);
const replace = (caseNumber, card) => codesOf({ caseNumber, action: "02", card });
const buy = (pan) => ({ amount: "1", pan });

describe("cards", () => {
  it("issues a Luhn-valid number under the prefix, and none where the state asks for none", async () => {
    const { caseNumber, pan } = await ebt.openCase();
    expect(pan).toBe(withCheckDigit(`999433${pan.slice(6, 15)}`));
    await ebt.accounts({ caseNumber, indicator: "02", card: "0" });
    expect(ebt.panOf(caseNumber, "02")).toBeUndefined();
  });

  it("gives ADT037 until the card has been used or is 7 days old", async () => {
    const [used, unused] = [await ebt.openCase({}), await ebt.openCase()];
    expect([await replace(used.caseNumber, "1"), await replace(unused.caseNumber, "2")]).toEqual([
      ["ADT037"],
      ["ADT037"],
    ]);
    await used.post({ amount: "1" });
    expect(await replace(used.caseNumber, "1")).toEqual([]);
    ebt.at("2026-03-09T09:55:00-05:00");
    expect(await replace(unused.caseNumber, "1")).toEqual(["ADT037"]);
    ebt.at(WEEK_LATER);
    expect(await replace(unused.caseNumber, "1")).toEqual([]);
  });

  it("ends the old card at once on a replacement", async () => {
    const { caseNumber, pan, post } = await ebt.openCase({});
    await post(buy(pan));
    await replace(caseNumber, "1");
    expect(await post(buy(pan), buy(ebt.panOf(caseNumber)))).toEqual(["DEAD_CARD", "ok"]);
  });

  it("lists the current card last of those that one file issued", async () => {
    const caseNumber = ebt.fresh();
    const alternate = { caseNumber, indicator: "02" };
    const replaced = [alternate, { ...alternate, action: "04" }];
    expect(await codesOf({ caseNumber }, ...replaced, ...replaced, ...replaced, alternate)).toEqual([]);
    const { cards } = JSON.parse((await ebt.site.cli("ebt", "case", caseNumber, "--json")).stdout);
    expect(cards.map(({ indicator, status }) => `${indicator} ${status}`)).toEqual([
      "01 pending delivery",
      ...Array(3).fill("02 deactivated"),
      "02 pending delivery",
    ]);
  });

  it("ends an automatically replaced card at the new one's first use, or after 7 days", async () => {
    const [first, second] = [await ebt.openCase({}), await ebt.openCase({})];
    for (const { caseNumber, pan, post } of [first, second]) {
      await post(buy(pan));
      await replace(caseNumber, "2");
    }
    expect(await first.post(buy(first.pan), buy(ebt.panOf(first.caseNumber)), buy(first.pan))).toEqual([
      "ok",
      "ok",
      "DEAD_CARD",
    ]);
    expect(
      await second.post(
        { ...buy(second.pan), time: "2026-03-09T09:55:00-05:00" },
        { ...buy(second.pan), time: WEEK_LATER },
      ),
    ).toEqual(["ok", "DEAD_CARD"]);
  });

  it.each(["lost", "stolen", "locked"])(
    "declines a %s card, and replaces it with indicator 1 but not 2",
    async (card_status) => {
      const { caseNumber, pan, post } = await ebt.openCase({});
      await ebt.processor({ pan, card_status });
      expect([await post(buy(pan)), await replace(caseNumber, "2"), await replace(caseNumber, "1")]).toEqual([
        ["DEAD_CARD"],
        ["ADT036"],
        [],
      ]);
      expect((await ebt.processor({ pan, card_status: "active" })).codes).toEqual(["DEAD_CARD"]);
      expect(await post(buy(pan), buy(ebt.panOf(caseNumber)))).toEqual(["DEAD_CARD", "ok"]);
    },
  );

  it("lets a locked card work again", async () => {
    const { pan, post } = await ebt.openCase({});
    await ebt.processor({ pan, card_status: "locked" }, { pan, card_status: "active" });
    expect(await post(buy(pan))).toEqual(["ok"]);
  });

  it("follows an alternate's access, and ends its card for good on deactivation", async () => {
    const { caseNumber, post } = await ebt.openCase({});
    const alternate = { caseNumber, indicator: "02" };
    await ebt.accounts({ ...alternate, access: "00" });
    const purchase = buy(ebt.panOf(caseNumber, "02"));
    expect(await post(purchase)).toEqual(["NO_ACCESS"]);
    await ebt.accounts({ ...alternate, action: "03" });
    expect(await post(purchase)).toEqual(["ok"]);
    expect(await codesOf({ ...alternate, action: "04" }, { ...alternate, action: "02", card: "1" }, alternate)).toEqual(
      ["ADT036"],
    );
    expect(await post(purchase, { amount: "1" })).toEqual(["DEAD_CARD", "ok"]);
  });
});

describe("disaster cases", () => {
  let stocked = 0;
  const unstockedPan = () => withCheckDigit(`60000000000${1000 + ++stocked}`);

  async function setUp() {
    const pan = unstockedPan();
    await ebt.processor({ event_id: "7", event_status: "active" }, { event_id: "8", event_status: "inactive" });
    await ebt.processor({ stock_pan: pan });
    return { caseNumber: `8${ebt.fresh()}`, household: 4, event: 7, pan };
  }

  it.each([
    ["ADT026", { household: 26 }],
    ["ADT026", { household: 0 }],
    ["ADT028", { event: 0 }],
    ["ADT028", { pan: 0 }],
    ["ADT028", { event: 0, pan: "" }],
    ["ADT029", { caseNumber: "799" }],
    ["ADT031", { event: "ABC" }],
    ["ADT031", { event: 9 }],
    ["ADT032", { event: 8 }],
    ["ADT034", { pan: unstockedPan() }],
    ["ADT035", { pan: "6000000000000001" }],
  ])("gives %s for %j", async (code, fields) => {
    const good = await setUp();
    expect(await codesOf({ ...good, ...fields }, good)).toEqual([code]);
  });

  it.each([
    ["A case number that starts with 8", { caseNumber: "812345678" }, ["ADT026", "ADT028"]],
    ["An event id", { caseNumber: "712345678", event: 7 }, ["ADT026", "ADT028", "ADT029"]],
    ["A PAN", { caseNumber: "712345678", pan: unstockedPan() }, ["ADT026", "ADT028", "ADT029"]],
  ])("says in each finding, as validate does: %s marks a disaster case", async (mark, fields, codes) => {
    const expected = codes.map((code) => ({ code, message: expect.stringContaining(`${mark} marks a disaster case`) }));
    const { findings } = await ebt.accounts(fields);
    expect(findings.filter(({ code }) => codes.includes(code))).toMatchObject(expected);
    expect((await validate(tempFile("a", accountFile([account(fields)])))).findings).toMatchObject(expected);
  });

  it("hands out a stock card once, ready for use, and checks the household on an update", async () => {
    const good = await setUp();
    const update = { caseNumber: good.caseNumber, action: "02", card: "0" };
    expect(
      await codesOf(good, { ...good, caseNumber: "8999" }, update, { ...update, household: 5, card: "1" }),
    ).toEqual(["ADT033", "ADT026"]);
    expect((await ebt.processor({ stock_pan: ebt.panOf(good.caseNumber) })).codes).toEqual(["CARD_IN_USE"]);
  });

  it("opens a case at the terminal, keeps the state's files from it, and tells the state once", async () => {
    const { caseNumber, pan } = await setUp();
    const row = {
      case_number: caseNumber,
      event_id: "7",
      pan,
      household_size: "3",
      first_name: "ELI",
      last_name: "FORD",
      street_address_1: "SHELTER 4",
      city: "GULFPORT",
      state: "MS",
      zip: "39501",
      county_code: "24",
      case_worker_id: "88",
      date_of_birth: "1990-05-06",
    };
    const file = await ebt.processor({ ...row, last_name: "X".repeat(21) }, { ...row, event_id: "8" }, row, row);
    expect(file.findings).toMatchObject([
      { line: 1, field: "last_name" },
      { line: 2, code: "ADT032" },
      { line: 4, code: "ADT033" },
    ]);
    expect(await codesOf({ caseNumber, action: "02", card: "0" }, { caseNumber, action: "03", access: "00" })).toEqual([
      "ADT027",
      "ADT027",
    ]);
    expect((await ebt.benefits({ caseNumber, document: "DSNAP1" })).accepted).toBe(1);

    const [households] = await ebt.site.outputsOf("ebt-households");
    expect(detailsOf(households).map((line) => cut(line, 1, 59))).toEqual([
      `DT${caseNumber.padEnd(12)}00000070320260302${pan}${" ".repeat(9)}ELI`,
    ]);
    expect(await ebt.site.outputsOf("ebt-households")).toEqual([]);

    const replacement = (await setUp()).pan;
    await ebt.processor({ ...row, pan: replacement });
    const purchases = [pan, replacement].map((card) => ({
      id: ebt.fresh(),
      time: MONDAY,
      code: "0601",
      amount: "1",
      pan: card,
    }));
    expect((await ebt.processor(...purchases)).findings).toMatchObject([{ line: 1, code: "DEAD_CARD" }]);
  });
});
