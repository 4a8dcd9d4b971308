// A benefit is $100 for March, and the day is 2 March, unless said.
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { EbtSite } from "../../support/ebt-site.js";
import { measuresOf, previewOf } from "../../support/measures.js";
import { closeSites } from "../../support/site.js";

let ebt;
const CASES = Array.from({ length: 12 }, (_, index) => String(300_000_000 + index));
const unused = [...CASES];

beforeAll(async () => {
  ebt = await EbtSite.create();
  await ebt.accounts(...CASES.map((caseNumber) => ({ caseNumber })));
});
afterAll(closeSites);

/** Makes the records of a case that has no benefit yet. */
function newCase() {
  const caseNumber = unused.pop();
  const add = (fields) => ({ caseNumber, document: ebt.fresh(), available: "20260310", ...fields });
  return { caseNumber, add, cancel: (benefit) => ({ ...benefit, action: "02" }) };
}

async function repeatsIn(...records) {
  const { repeated, repeatedCents } = measuresOf(ebt.site, await ebt.benefits(...records));
  return [repeated, repeatedCents];
}

describe("a benefit file's repeats", () => {
  it("are the accepted adds of the same case, month and amount as an earlier file's", async () => {
    const [{ add }, other] = [newCase(), newCase()];
    const first = add();
    expect(await repeatsIn(first, add({ month: "202602", cents: 2500 }))).toEqual([0, 0]);
    const differing = [add({ month: "202604" }), add({ cents: 10_001 }), add({ cents: 2500 }), other.add()];
    const refused = [first, add({ county: "" })];
    const repeats = [add({ available: "20260311" }), add({ month: "202602", cents: 2500 })];
    expect(await repeatsIn(...differing, ...refused, ...repeats)).toEqual([2, 12_500]);
  });

  it("include all but the first within a file, however far apart", async () => {
    const [{ add }, other] = [newCase(), newCase()];
    const between = Array.from({ length: 1000 }, (_, index) => other.add({ cents: index + 1 }));
    expect(await repeatsIn(add(), add(), ...between, add())).toEqual([2, 20_000]);
  });

  it("leave out a benefit that is cancelled and issued again, in either order or in two files", async () => {
    const { add, cancel } = newCase();
    const [a, b, c] = [add(), add(), add()];
    await ebt.benefits(a);
    expect(await repeatsIn(cancel(a), b)).toEqual([0, 0]);
    expect(await repeatsIn(c, cancel(b))).toEqual([0, 0]);
    await ebt.benefits(cancel(c));
    expect(await repeatsIn(add())).toEqual([0, 0]);
  });

  it("are what the case has too much of when the file ends", async () => {
    const { add, cancel } = newCase();
    const [old, withdrawn] = [add(), add()];
    await ebt.benefits(old);
    expect(await repeatsIn(withdrawn, cancel(withdrawn))).toEqual([0, 0]);
    expect(await repeatsIn(add(), add(), add(), cancel(old))).toEqual([2, 20_000]);
    const unrelated = add({ cents: 1 });
    expect(await repeatsIn(unrelated, add({ document: "000000001" }), cancel(unrelated))).toEqual([1, 10_000]);
  });

  it("include a benefit that has been spent", async () => {
    const shopper = await ebt.openCase({});
    expect(await shopper.post({ amount: "100" })).toEqual(["ok"]);
    expect(await repeatsIn({ caseNumber: shopper.caseNumber, document: ebt.fresh() })).toEqual([1, 10_000]);
  });
});

describe("a transaction file's repeats", () => {
  it("are the posted rows that differ from an earlier one only in their id", async () => {
    const [{ pan }, other] = [await ebt.openCase({}), await ebt.openCase({})];
    const row = (fields) => ({
      id: ebt.fresh(),
      time: "2026-03-02T09:00:00",
      code: "0601",
      pan,
      amount: "5",
      ...fields,
    });
    const first = row();
    const later = { time: "2026-03-02T09:00:01" };
    expect(measuresOf(ebt.site, await ebt.processor(first, row(later)))).toMatchObject({ repeated: 0 });
    const differing = [first, row({ amount: "6" }), row({ pan: other.pan }), row({ time: "2026-03-02T09:30:00" })];
    const file = await ebt.processor(...differing, row(), row(later), row({ amount: "6" }));
    expect(measuresOf(ebt.site, file)).toEqual({ cents: 3200, repeated: 3, repeatedCents: 1600 });
  });
});

describe("a preview", () => {
  let shopper;
  beforeAll(async () => {
    shopper = await ebt.openCase({});
  });

  it("of a benefit file says what repeats, what it does, and when its first benefit falls due", async () => {
    const [one, two, three] = [newCase(), newCase(), newCase()];
    const pending = three.add({ cents: 700 });
    await ebt.benefits(one.add(), two.add({ cents: 191_000 }), pending);
    const adds = [one.add(), two.add({ cents: 191_000 }), three.add({ available: "20260302", cents: 50 })];
    const refused = one.add({ available: "20260101", county: "" });
    expect(await previewOf(ebt.site, "mdhs", () => ebt.benefits(...adds, three.cancel(pending), refused))).toEqual({
      repeats: "2 of 3 cases already have this amount for March; $2,010.00",
      effects: [
        "Adds 3 benefits: $2,010.50",
        "Makes 1 benefit available at once: $0.50",
        "Cancels 1 benefit: $7.00",
        "Refuses 1 record",
      ],
      firstDue: { at: "2026-03-02T06:00:00.000Z", what: "its first benefit falls due" },
    });
  });

  it("of a transaction file tells a new id from a row that is sent again", async () => {
    const row = { id: "FIRST", time: "2026-03-02T09:00:00", code: "0601", pan: shopper.pan, amount: "5" };
    await ebt.processor(row);
    expect(await previewOf(ebt.site, "cards", () => ebt.processor(row, { ...row, id: "SECOND" }))).toEqual({
      repeats:
        "1 of 1 transaction has already been posted under another id, with the same card, time and amount; $5.00",
      effects: ["Applies 1 row: $5.00", "Skips 1 repeated row"],
    });
  });
});
