import assert from "node:assert";
import { writeBenefits, openCasesOnSqlite } from "./ebt-data.js";
import { run, scaled } from "./measure.js";
import { BenchSite } from "./site.js";

/** Applies benefit files with nothing to repeat, and then one that repeats them all. */
export function measuring() {
  const records = scaled(1_000_000);
  return BenchSite.withMany([{ id: "mdhs", exchange: "ebt" }], {}, async (site) => {
    await run(["sqlite3", site.database, openCasesOnSqlite("4333", records)]);
    const files = { "first month": "202501", "second month": "202502", "second month again": "202502" };
    for (const [index, [label, benefitMonth]] of Object.entries(files).entries()) {
      const options = { batch: index + 1, changesAt: () => ({ benefitMonth }) };
      await writeBenefits(site.mailbox("mdhs/inbound/benefits"), records, options);
      await site.measure(`${records} benefits, ${label}`, "sweep");
      assert.equal(site.query("select count(*) as count from ebt_benefits").count, (index + 1) * records);
    }
  });
}
