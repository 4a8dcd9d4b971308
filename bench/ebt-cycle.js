import assert from "node:assert";
import { BENEFIT_CENTS, writeAccounts, writeBenefits } from "./ebt-data.js";
import { BenchSite } from "./site.js";

const CASES = 1_000_000;

/** The time and the peak memory of each large EBT file. */
export function ebtCycle() {
  return BenchSite.with([{ id: "mdhs", exchange: "ebt" }], async (site) => {
    const recordsOf = (format) =>
      site.query(`select sum(records) as records from files where format = '${format}'`).records;
    await writeAccounts(site.mailbox("mdhs/inbound/accounts"), CASES);
    await site.measure(`${CASES} account set-ups, with cards`, "sweep");
    await writeBenefits(site.mailbox("mdhs/inbound/benefits"), CASES);
    await site.measure("A benefit for each case", "sweep");
    assert.equal(site.query("select sum(balance) as cents from ebt_benefits").cents, CASES * BENEFIT_CENTS);

    await site.measure("Daily Activity file", "ebt-activity", "2026-03-31T15:00:00-05:00");
    await site.measure("Settlement, nightly and monthly reports", "ebt-reports", "2026-04-01T01:00:00-05:00");
    await site.measure("Cardholder Reconciliation file", "ebt-cardholders", "2026-04-01T01:00:00-05:00");
    await site.measure("Aging, with every case dormant and expunged", "ebt-aging", "2026-04-01T01:00:00-05:00");
    assert.deepEqual(["ebt-activity", "ebt-cardholders", "ebt-aging"].map(recordsOf), [CASES, CASES, 2 * CASES]);
  });
}
