import { join } from "node:path";
import { afterEach, expect, it } from "vitest";
import { Database } from "../../dist/store/sqlite-library.js";
import { AGENCY, aesBank, requestsCsv } from "../support/e4641-files.js";
import { account, accountFile, benefit, benefitFile, STATE } from "../support/ebt-files.js";
import { openSession } from "../support/sftp.js";
import { closeSites, TestSite } from "../support/site.js";

afterEach(closeSites);

const CASES = 1000;
const RECORDS = 200_000;
const caseNumber = (index) => String(300_000_000 + (index % CASES));
const benefits = (length) =>
  benefitFile(
    Array.from({ length }, (_, index) => benefit({ caseNumber: caseNumber(index), document: `L${index}`, cents: 101 })),
  );

async function servedSite() {
  const site = await TestSite.create([STATE, AGENCY, aesBank()]);
  await site.send(
    "mdhs",
    "inbound/accounts",
    accountFile(Array.from({ length: CASES }, (_, index) => account({ caseNumber: caseNumber(index) }))),
  );
  return site.serve();
}

function isWriteLocked(site) {
  const db = new Database(join(site.root, "data/batchdock.db"), { timeout: 0 });
  try {
    db.exec("begin immediate; rollback");
    return false;
  } catch {
    return true;
  } finally {
    db.close();
  }
}

const statusOf = (site) => site.query("select status from files where name = 'monthly'")[0]?.status;
const totals = (site) => site.query("select count(*) as count, sum(balance) as cents from ebt_benefits")[0];

it("serves another partner while it applies 200,000 benefit records", async () => {
  const site = await servedSite();
  site.put("mdhs", "inbound/monthly", benefits(RECORDS));

  const isApplying = () => statusOf(site) === "processing" && isWriteLocked(site);
  // A round that begins and ends inside the file's transaction cannot have waited for it.
  let [rounds, roundsInsideTransaction] = [0, 0];
  while (statusOf(site) !== "processed") {
    await expect.poll(() => statusOf(site) === "processed" || (roundsInsideTransaction < 5 && isApplying())).toBe(true);
    const lockedBefore = isApplying();
    const session = await openSession(site, "ssa");
    await session.writeFile(`submissions/${++rounds}.csv`, requestsCsv([{ request_id: String(rounds) }]));
    expect((await session.readdir("submissions")).map(({ filename }) => filename)).toContain(`${rounds}.csv`);
    await session.end();
    if (lockedBefore && isApplying()) roundsInsideTransaction++;
  }

  expect(roundsInsideTransaction).toBeGreaterThan(1);
  expect(totals(site)).toEqual({ count: RECORDS, cents: RECORDS * 101 });
  // Each case's first benefit is the only one that repeats nothing.
  expect(site.query("select value from file_measures where name = 'repeated' order by value desc")[0].value).toBe(
    RECORDS - CASES,
  );
  await expect
    .poll(() =>
      site.query("select request_id from e4641_requests order by position").map((row) => Number(row.request_id)),
    )
    .toEqual(Array.from({ length: rounds }, (_, index) => index + 1));
});

it("applies the file once after kill -9 in the middle of its transaction", async () => {
  const site = await servedSite();
  const records = RECORDS / 4;
  site.put("mdhs", "inbound/monthly", benefits(records));
  // A second look tells the long transaction from the short one that marks the file as processing.
  let seen = 0;
  await expect.poll(() => (statusOf(site) === "processing" && isWriteLocked(site) ? ++seen : 0)).toBeGreaterThan(2);
  await site.close("SIGKILL");
  expect(totals(site).count).toBe(0);

  await site.serve();
  await expect
    .poll(() => site.list("mdhs", "outbound").filter((name) => name.startsWith("MSRETB")))
    .toEqual([expect.stringMatching(/_000001\.txt$/)]);
  expect(totals(site)).toEqual({ count: records, cents: records * 101 });
  expect(site.statuses()).toEqual(["accounts processed", "monthly processed"]);
});
