import assert from "node:assert";
import { BENEFIT_CENTS, writeAccounts, writeBenefits } from "./ebt-data.js";
import { BenchSite } from "./site.js";

const CASES = 1_000_000;

/** The time and the peak memory of each large EBT file. */
export function ebtCycle() {
  const state = { id: "mdhs", exchange: "ebt", dormancyDays: 1, expungementDays: 1 };
  return BenchSite.withMany([state], {}, async (site) => {
    const recordsOf = (format) =>
      site.query(`select sum(records) as records from files where format = '${format}'`).records;
    await writeAccounts(site.mailbox("mdhs/inbound/accounts"), CASES);
    await site.measure(`${CASES} account set-ups, with cards`, "sweep");
    await writeBenefits(site.mailbox("mdhs/inbound/benefits"), CASES);
    await site.measure("A benefit for each case", "sweep");
    assert.equal(site.query("select sum(balance) as cents from ebt_benefits").cents, CASES * BENEFIT_CENTS);

    // In the order of their cut-offs, or a job would do the work of those before it.
    const [afternoon, night] = ["2026-03-31T15:00:00-05:00", "2026-04-01T01:00:00-05:00"];
    await site.measure("Daily Activity file", "ebt-activity", afternoon);
    await site.measure("Settlement reports", "ebt-reports", afternoon);
    await site.measure("Aging, with every case dormant and expunged", "ebt-aging", night);
    await site.measure("Cardholder Reconciliation file", "ebt-cardholders", night);
    await site.measure("Nightly and monthly reports", "ebt-reports", night);
    assert.deepEqual(["ebt-activity", "ebt-cardholders", "ebt-aging"].map(recordsOf), [CASES, CASES, 2 * CASES]);
  });
}
