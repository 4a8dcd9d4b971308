// A benefit is $100 for March, and the day is 2 March, unless said.
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { EbtSite } from "../../support/ebt-site.js";
import { measuresOf } from "../../support/measures.js";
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
