import { afterEach, describe, expect, it } from "vitest";
import { cut, linesOf } from "../../support/ebt-files.js";
import { activityOf, detailsOf, EbtSite } from "../../support/ebt-site.js";
import { closeSites } from "../../support/site.js";

afterEach(closeSites);

const runAt = (ebt, instant, job) => ebt.at(instant).site.outputsOf(job);

describe("aging", () => {
  const byDay = (files) =>
    Object.fromEntries(
      files
        .filter((file) => file.records > 0)
        .map((file) => [
          cut(file.text, 13, 20),
          linesOf(file)
            .slice(1)
            .map((line) => line.trimEnd()),
        ]),
    );

  it("reports an account dormant once, at 90 days, and again only after a purchase", async () => {
    const ebt = await EbtSite.create({ at: "2026-05-27T10:00:00-05:00" });
    const { caseNumber, post } = await ebt.openCase(
      {},
      { cents: 500, available: "20260401" },
      { available: "20270101" },
    );
    const emptied = await ebt.openCase({});
    await emptied.post({ code: "0621", amount: "100" });
    await post({ code: "0609", amount: "1" }, { code: "0621", amount: "2" });
    expect(byDay(await runAt(ebt, "2026-06-02T10:00:00-05:00", "ebt-aging"))).toEqual({
      20260530: [
        `DT02FOOD${caseNumber}   202603010010400         000024`,
        "TEMSAGE 0000010000000000010000000000000000",
      ],
    });
    await post({ amount: "4" });
    expect(byDay(await runAt(ebt, "2026-09-02T10:00:00-05:00", "ebt-aging"))).toEqual({
      20260831: [`DT02FOOD${caseNumber}   202606020010000         000024`, expect.any(String)],
    });
  });

  it("expunges each benefit at 365 days, into the activity file too, but not under an open hold", async () => {
    const ebt = await EbtSite.create({ at: "2027-02-26T10:00:00-06:00" });
    const [idle, held] = [await ebt.openCase({}, { cents: 500, available: "20260303" }), await ebt.openCase({})];
    await held.post({ id: "H", code: "0618", amount: "1" });
    const days = byDay(await runAt(ebt, "2027-03-04T10:00:00-06:00", "ebt-aging"));
    expect(Object.keys(days)).toEqual(["20270227", "20270301", "20270303"]);
    expect(days[20270301]).toEqual([
      `DT03FOOD${idle.caseNumber}   202603010010000${idle.document(0)}000024`,
      "TEMSAGE 0000010000000000000000010000010000",
    ]);
    expect([idle.balances(), held.balances()]).toEqual([[0, 0], [10_000]]);
    const records = (await ebt.site.outputsOf("ebt-activity")).flatMap(detailsOf).map(activityOf);
    expect(records.filter(({ code }) => code === "0617")).toMatchObject([
      { settles: "20270301", completed: 10_000, direction: "D" },
      { settles: "20270303", completed: 500 },
    ]);
  });

  it("does not expunge, on a missed day, money that came after it", async () => {
    const ebt = await EbtSite.create({ at: "2027-02-27T10:00:00-06:00" });
    const { post } = await ebt.openCase({});
    ebt.at("2027-03-03T10:00:00-06:00");
    await post({ code: "0609", amount: "50" });
    expect(Object.keys(byDay(await ebt.site.outputsOf("ebt-aging")))).toEqual(["20270228", "20270303"]);
  });

  it("spreads a dormant balance that outgrows its field", async () => {
    const ebt = await EbtSite.create();
    await ebt.openCase(...[9_999_999, 2].map((cents) => ({ cents, available: "20251101" })));
    expect(
      detailsOf((await runAt(ebt, "2026-03-03T01:00:00-06:00", "ebt-aging"))[0]).map((line) => cut(line, 29, 35)),
    ).toEqual(["9999999", "0000002"]);
  });
});
