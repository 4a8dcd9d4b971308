import { afterAll, beforeAll, expect, it } from "vitest";
import { aesBank, AGENCY, requestsCsv } from "../../support/e4641-files.js";
import { measuresOf, previewOf } from "../../support/measures.js";
import { closeSites, TestSite } from "../../support/site.js";

let site;
let used = 0;

beforeAll(async () => {
  const partners = [AGENCY, { ...AGENCY, id: "county" }, aesBank(), { ...aesBank(), id: "second-bank" }];
  site = await TestSite.create(partners, { exchanges: { e4641: { retentionDays: 30 } } });
});
afterAll(closeSites);

/** Submits requests about one person, each under a new id unless it has one. */
async function repeatsIn(ssn, rows, agency = "ssa") {
  const csv = requestsCsv(rows.map((row) => ({ request_id: `R${++used}`, ssn, ...row })));
  const file = await site.send(agency, `submissions/${used}.csv`, csv);
  expect(file.counts.rejected).toBe(0);
  return measuresOf(site, file).repeated;
}

const cancel = (id) =>
  site.send("ssa", `submissions/${id}.csv`, `institution,request_id,action\nfirst-bank,${id},cancel\n`);

it("counts a new request for the same bank, person and range, of an earlier file or of this one", async () => {
  expect(await repeatsIn("900440101", [{}])).toBe(0);
  const differing = [{ institution: "second-bank" }, { ssn: "900440102" }, { start: "2024-01" }, { end: "2026-02" }];
  expect(await repeatsIn("900440101", differing)).toBe(0);
  expect(await repeatsIn("900-44-0101", [{ institution: "FIRST-BANK" }, { request_id: "" }])).toBe(2);
  expect(await repeatsIn("900440103", [{}, {}, {}])).toBe(2);
});

it("counts no retransmit, and neither a cancelled request nor another agency's as earlier work", async () => {
  await repeatsIn("900440104", [{ request_id: "ONCE" }]);
  expect(await repeatsIn("900440104", [{ request_id: "ONCE", retransmit: "true" }])).toBe(0);
  expect(await repeatsIn("900440104", [{}], "county")).toBe(0);
  await cancel("ONCE");
  expect(await repeatsIn("900440104", [{}])).toBe(0);
});

it("knows the requests that were stored without a hash", async () => {
  await repeatsIn("900440105", [{}]);
  site.execute("update e4641_requests set subject_hash = null");
  expect(await repeatsIn("900440105", [{}])).toBe(1);
});

it("erases a request's hash with its customer", async () => {
  await repeatsIn("900440106", [{ request_id: "OLD" }]);
  await cancel("OLD");
  await site.at("2026-04-15T10:00:00-05:00").run("retention");
  expect(site.query("select subject_hash from e4641_requests where request_id = 'OLD'")).toEqual([
    { subject_hash: "" },
  ]);
});

it("previews a submission without naming anybody", async () => {
  const csv = requestsCsv([{ request_id: "A" }, { request_id: "B" }, { request_id: "C", zip: "1" }]);
  expect(await previewOf(site, "county", () => site.send("county", "submissions/held.csv", csv))).toEqual({
    repeats: "1 of 2 requests has already been made of the same bank, for the same person and months",
    effects: ["Queues 2 requests", "Refuses 1 record"],
  });
});
