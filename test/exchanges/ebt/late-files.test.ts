import { afterEach, expect, it } from "vitest";
import { cut, STATE } from "../../support/ebt-files.js";
import { activityOf, agingOf, detailsOf, EbtSite, PROCESSOR, withCheckDigit } from "../../support/ebt-site.js";
import { closeSites } from "../../support/site.js";

afterEach(closeSites);

const JOBS = ["ebt-activity", "ebt-aging", "ebt-adjustments", "ebt-cardholders", "ebt-households", "ebt-reports"];
const STOCK = [1, 2, 3].map((number) => withCheckDigit(`99943300000000${number}`));

const terminalCase = (case_number, pan, fields) => ({
  case_number,
  event_id: "7",
  pan,
  household_size: "2",
  first_name: "ADA",
  last_name: "REED",
  street_address_1: "1 SHELTER RD",
  city: "BILOXI",
  state: "MS",
  zip: "39530",
  county_code: "24",
  case_worker_id: "9",
  ...fields,
});

/** Every fact that a file shows changes on 1 April. Gives the jobs' files by name, without random numbers and the running clock. */
async function history({ onTime, jobs = JOBS }) {
  const ebt = await EbtSite.create({ at: "2026-03-31T09:00:00-05:00" });
  const files = [];
  const runJobs = async () => {
    for (const job of jobs) files.push(...(await ebt.site.outputsOf(job)));
  };
  const { caseNumber, pan, post } = await ebt.openCase({});
  await post({ id: "P", amount: "30", fns_number: "11", time: "2026-03-31T10:00:00-05:00" });
  await ebt.processor({ claim_id: "C", time: ebt.site.now, status: "N", reason: "ECH", amount: "5", pan });
  await ebt.processor({ event_id: "7", event_status: "active" });
  await ebt.processor(...STOCK.map((stock_pan) => ({ stock_pan })));
  await ebt.processor(terminalCase("800000001", STOCK[0]));
  const { id: rejected } = await ebt.site.send("mdhs", "inbound/junk", "not a maintenance file\n");

  ebt.at("2026-04-01T00:00:00-05:00");
  if (onTime) await runJobs();
  ebt.at("2026-04-01T09:00:00-05:00");
  await ebt.site.run({ id: "again", name: "replay", input: { id: rejected }, actor: "test" });
  expect(ebt.site.file(rejected).replays).toBe(1);
  const yesterday = "2026-03-31T12:00:00-05:00";
  await post({ amount: "7", fns_number: "22", time: yesterday });
  await ebt.processor({ claim_id: "C", time: yesterday, status: "A" });
  await ebt.accounts(
    { action: "02", caseNumber, last: "MOVED", address1: "9 ELM ST", county: "000041", worker: "000007" },
    { caseNumber, indicator: "02" },
    { action: "03", caseNumber, access: "00" },
  );
  await ebt.processor(terminalCase("800000001", STOCK[1], { last_name: "OTHER" }), terminalCase("800000002", STOCK[2]));

  ebt.at("2026-04-02T00:00:00-05:00");
  await runJobs();
  const [newPan, alternatePan] = [ebt.panOf(caseNumber), ebt.panOf(caseNumber, "02")];
  const shown = (text) =>
    text
      .replaceAll(pan, "<the first card>")
      .replaceAll(newPan, "<its successor.>")
      .replaceAll(alternatePan, "<the alternate.>")
      .replace(/(?<=FS100020260331)\d{6}/, "<load>")
      .replace(/^RL\S+ (?=ebt-|unknown).*? (?=processed|rejected)/gm, "RL<file> ");
  return { ebt, texts: Object.fromEntries(files.map(({ name, text }) => [name, shown(text)])) };
}

it("makes each file late as it would have on time, in whatever order the jobs are run", async () => {
  const { texts: onTime } = await history({ onTime: true });
  const { texts: late, ebt } = await history({ onTime: false, jobs: JOBS.toReversed() });
  expect(late).toEqual(onTime);
  expect(new Set(Object.keys(late).map((name) => name.split("_")[0])).size).toBe(10);

  const details = (name) => detailsOf({ text: late[name] });
  expect(details("MSACTV_20260331143000_000001.txt").map((line) => cut(line, 15, 44))).toEqual([
    "<the first card>01000024FS1000",
    "<the first card>01000024FS0601",
  ]);
  expect(details("MSACTV_20260401143000_000002.txt").map(activityOf)).toMatchObject([
    { code: "0601", amount: 700, time: "20260331120000" },
    { code: "0606", amount: 500 },
  ]);
  expect(details("MSADJA_20260331143000_000001.txt")).toEqual([expect.stringContaining("RUTH OKAFOR")]);
  expect(details("MSHHLD_20260401000000_000001.txt")).toEqual([expect.stringMatching(`(?=.*REED).*${STOCK[0]}`)]);
  expect(details("MSCARD_20260401000000_000001.txt")).toEqual([
    expect.stringMatching(/^7000000011<the first card>1Y202603311YNRUTH +OKAFOR.*0240003015 BAYOU RD/),
    expect.stringMatching(`^8000000011${STOCK[0]}`),
  ]);
  expect(late["MSRPTN_20260401000000_000001.txt"]).toContain("rejected");
  expect(ebt.site.query("select * from ebt_prepared_records")).toEqual([]);
});

it("loads benefits while a job fails, tells the operators once, and leaves the other jobs' files right", async () => {
  const ebt = await EbtSite.create({ at: "2026-03-31T09:00:00-05:00" });
  const { caseNumber, balances } = await ebt.openCase({});
  const rename = (from, to) => ebt.site.execute(`alter table ebt_cardholders rename column ${from} to ${to}`);
  rename("details", "damaged");

  ebt.at("2026-04-01T09:00:00-05:00");
  for (const document of ["X", "Y"]) await ebt.benefits({ caseNumber, document });
  expect(balances()).toEqual([10_000, 10_000, 10_000]);
  expect((await ebt.site.mails()).map(({ subject }) => subject)).toEqual([
    expect.stringContaining("the job ebt-cardholders fails"),
  ]);
  expect((await ebt.site.outputsOf("ebt-activity")).map(({ records }) => records)).toEqual([1]);

  rename("damaged", "details");
  expect((await ebt.site.outputsOf("ebt-cardholders")).map(({ records }) => records)).toEqual([1]);
});

it("keeps a large prepared file whole through a rotation of the site's key", async () => {
  const ebt = await EbtSite.create();
  const { caseNumber } = await ebt.openCase();
  const documents = Array.from({ length: 2001 }, (_, index) => `D${String(index).padStart(4, "0")}`);
  await ebt.benefits(...documents.map((document) => ({ caseNumber, document })));
  await ebt.at("2026-03-02T15:00:00-06:00").benefits({ caseNumber, document: "LATER" });
  await ebt.site.close();
  expect(await ebt.site.cli("key", "rotate", "site")).toMatchObject({ status: 0 });
  expect(await ebt.site.cli("key", "retire")).toMatchObject({ status: 0 });
  const [file] = await ebt.site.outputsOf("ebt-activity");
  expect(detailsOf(file).map((line) => activityOf(line).document)).toEqual(documents);
});

it("keeps a prepared expungement while its state is removed, and sends it to each state that is there later", async () => {
  const state = { ...STATE, dormancyDays: 1, expungementDays: 1 };
  const ebt = await EbtSite.create({}, [state, PROCESSOR]);
  const { document, post } = await ebt.openCase({});
  ebt.at("2026-03-03T09:00:00-06:00");
  expect(await post({ amount: "1" })).toEqual(["INSUFFICIENT_FUNDS"]);

  let removed;
  ebt.site.configure((config) => (removed = config.partners.shift()));
  expect(await ebt.site.outputsOf("ebt-aging")).toEqual([]);
  ebt.site.configure((config) => config.partners.push(removed, { ...removed, id: "audit" }));
  const files = await ebt.at("2026-03-04T09:00:00-06:00").site.outputsOf("ebt-aging");
  for (const id of ["mdhs", "audit"])
    expect(agingOf(files.filter(({ partner }) => partner === id))).toEqual([
      "20260303 dormant 10000",
      `20260303 ${document(0)} 10000`,
    ]);
});
