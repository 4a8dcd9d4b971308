import { afterEach, expect, it } from "vitest";
import { jsonLines } from "../../support/ebt-site.js";
import { batchOf, renewal, sendBatch, SUBMITTER } from "../../support/edits-files.js";
import { closeSites, TestSite } from "../../support/site.js";

afterEach(closeSites);

/** A site that has accepted the case 1A. Both functions give the codes of their findings. */
async function withCase(settings) {
  const site = await TestSite.create(
    [
      { ...SUBMITTER, logFormat: "txt", email: [] },
      { id: "hra", exchange: "edits", role: "agency", email: [] },
    ],
    settings,
  );
  const send = async (times = 1) => {
    const date = site.now.replace(/^(....)-(..)-(..).*/, "$2$3$1");
    return (await sendBatch(site, batchOf(Array.from({ length: times }, () => renewal({ caseNumber: "1A", date })))))
      .codes;
  };
  const decide = async (...rows) => {
    const common = { submitter: "clinic", case_number: "1A", decision: "AC", reason_code: "093" };
    return (await site.send("hra", "decisions/d.jsonl", jsonLines(rows.map((row) => ({ ...common, ...row }))))).codes;
  };
  expect(await send()).toEqual([]);
  return { site, send, decide };
}

it("refuses a case that has no decision, and takes a deferred, closed or denied one again, once", async () => {
  const { site, send, decide } = await withCase();
  expect(await send()).toEqual(["9"]);
  for (const decision of ["DF", "CL", "RJ"]) {
    expect([await decide({ decision }), await send(2), await send()]).toEqual([[], ["9"], ["9"]]);
    expect(site.query("select position from edits_cases where state = 'active'")).toHaveLength(1);
  }
});

it.each([
  ["120 days before eligible_to", { eligible_to: "2026-07-02" }, {}],
  ["the site's own number of days before it", { eligible_to: "2026-04-03" }, { renewalWindowDays: 30 }],
  ["120 days before a year from eligible_from is over", { eligible_from: "2025-07-03" }, {}],
  ["120 days before a year from the decision is over", { rendered_date: "2025-07-03" }, {}],
])("takes an approved case again from %s", async (_, dates, edits) => {
  const { site, send, decide } = await withCase({ exchanges: { edits } });
  await decide(dates);
  site.at("2026-03-03T23:50:00-05:00");
  expect(await send()).toEqual(["9"]);
  site.at("2026-03-04T00:10:00-05:00");
  expect([await send(), await send()]).toEqual([[], ["9"]]);
});

it("lets the agency correct the end of an approval or close it, and changes nothing else that is decided", async () => {
  const { send, decide } = await withCase();
  expect([await decide({}), await send()]).toEqual([[], ["9"]]);
  expect(await decide({ submitter: "0420" }, { decision: "RJ" }, { decision: "DF" }, { reason_code: "094" })).toEqual([
    "REPEATED",
    ...Array(3).fill("ALREADY_DECIDED"),
  ]);
  expect([await decide({ eligible_to: "2026-04-30" }), await send()]).toEqual([[], []]);
  expect([await decide({ eligible_to: "2027-04-30" }), await send()]).toEqual([[], ["9"]]);
  expect([await decide({ decision: "CL" }, { eligible_to: "2028-04-30" }), await send()]).toEqual([
    ["ALREADY_DECIDED"],
    [],
  ]);
});

it("counts deferrals across a resubmission, and keeps a late or repeated decision off the new application", async () => {
  const { site, send, decide } = await withCase();
  const deferral = { decision: "DF" };
  expect([await decide(deferral, deferral), await send()]).toEqual([["REPEATED"], []]);
  const [first, second] = site.query("select name from edits_batch_files order by position").map(({ name }) => name);
  expect(await decide(deferral, { decision: "RJ", batch_file: first })).toEqual(Array(2).fill("EARLIER_APPLICATION"));
  expect(await send()).toEqual(["9"]);
  expect(await decide({ ...deferral, batch_file: second }, { ...deferral, reason_code: "218" }, {})).toEqual([
    "TOO_MANY_DEFERRALS",
  ]);
  const log = (await site.at("2026-03-03T00:00:00-05:00").outputsOf("edits-logs")).at(-1).text;
  expect(log.match(/^D,.*/gm)).toEqual([
    `D,0420,1A,1A,WEBB LENA,DF,,,03022026,N,${first},1,03022026,`,
    `D,0420,1A,1A,WEBB LENA,DF,,,03022026,R,${second},2,03022026,`,
    `D,0420,1A,1A,WEBB LENA,AC,,,03022026,R,${second},,,`,
  ]);
});

it("keeps an approved case active after retention has erased it, and can still close it", async () => {
  const { site, send, decide } = await withCase({ exchanges: { edits: { retentionDays: 1 } } });
  await decide({ eligible_to: "2027-03-31" });
  for (const job of ["edits-logs", "retention"]) await site.at("2026-03-05T12:00:00-05:00").run(job);
  for (const table of ["edits_cases", "edits_decisions"])
    expect(site.query(`select position from ${table} where length(details) > 0`)).toEqual([]);
  expect([await send(), await decide({ decision: "CL", household: [{ line: "01" }] }), await send()]).toEqual([
    ["9"],
    [],
    [],
  ]);
});

it("finds the end of cover in a decision that the first release stored, before and after retention", async () => {
  const { site, send, decide } = await withCase({ exchanges: { edits: { retentionDays: 1 } } });
  await decide({ eligible_to: "2026-07-02" });
  site.execute("update edits_decisions set eligible_to = null");
  expect(await send()).toEqual(["9"]);
  for (const job of ["edits-logs", "retention"]) await site.at("2026-03-03T23:00:00-05:00").run(job);
  expect(site.query("select position from edits_decisions where length(details) > 0")).toEqual([]);
  expect(await send()).toEqual(["9"]);
  site.at("2026-03-04T12:00:00-05:00");
  expect(await send()).toEqual([]);
});
