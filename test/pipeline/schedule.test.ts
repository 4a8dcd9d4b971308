import { DateTime } from "luxon";
import { afterEach, describe, expect, it } from "vitest";
import { nextCutoff } from "../../dist/system/cutoffs.js";
import { AGENCY, aesBank, requestsCsv } from "../support/e4641-files.js";
import { SUBMITTER } from "../support/edits-files.js";
import { batchdock, folderWithKeys } from "../support/programs.js";
import { inFull } from "../support/short-form.js";
import { closeSites, TestSite } from "../support/site.js";

afterEach(closeSites);

describe("cut-offs", () => {
  const after = (instant, at, days, holidays = []) =>
    nextCutoff({ at: [at], days, zone: "America/Chicago" }, DateTime.fromISO(instant), holidays).toISO({
      suppressMilliseconds: true,
      suppressSeconds: true,
    });

  it.each([
    ["a weekend", "2026-03-06T01:00-06:00", "2026-03-09T01:00-05:00"],
    ["Independence Day, observed on a Friday", "2026-07-02T01:00-05:00", "2026-07-06T01:00-05:00"],
    ["New Year's Day, observed in the year before", "2027-12-30T01:00-06:00", "2028-01-03T01:00-06:00"],
    ["a holiday of the site", "2026-11-02T01:00-06:00", "2026-11-04T01:00-06:00"],
  ])("passes over %s", (_, instant, expected) =>
    expect(after(instant, "01:00", "business days", ["2026-11-03"])).toBe(expected),
  );

  it("does not skip a time that the spring clock change leaves out", () => {
    expect(after("2026-03-07T02:30-06:00", "02:30", "every day")).toBe("2026-03-08T03:30-05:00");
    expect(after("2026-03-08T03:30-05:00", "02:30", "every day")).toBe("2026-03-09T02:30-05:00");
  });

  it("does not repeat a time that the autumn clock change has twice", () => {
    const first = after("2026-10-31T01:30-05:00", "01:30", "every day");
    expect([first, after(first, "01:30", "every day")]).toEqual(["2026-11-01T01:30-05:00", "2026-11-02T01:30-06:00"]);
  });
});

describe("the daemon", () => {
  const batchLogs = (site) => site.list("clinic", "Output_From_HRA").filter((name) => name.startsWith("BatchLog"));

  it("runs a job when its cut-off comes", async () => {
    const site = await TestSite.create([AGENCY, aesBank()], { at: "2026-03-03T00:00:00-06:00" });
    await site.send("ssa", "submissions/a.csv", requestsCsv([{}]));
    await site.at("2026-03-03T00:59:57-06:00").serve();
    await expect
      .poll(() => site.list("first-bank", "requests"))
      .toEqual([expect.stringMatching(/^SSA-1_2026030301\d{7}\.aes$/)]);
  });

  inFull.it("catches up on each missed day after downtime, once", async () => {
    const site = await TestSite.create([SUBMITTER]);
    const expected = ["BatchLog_03022026.xml", "BatchLog_03032026.xml", "BatchLog_03042026.xml"];
    await site.at("2026-03-05T09:00:00-05:00").serve();
    await expect.poll(() => batchLogs(site)).toEqual(expected);
    expect((await site.cli("run", "edits-logs")).stdout).toBe("Nothing was due.\n");
    await site.close();
    expect((await site.at("2026-03-03T09:00:00-05:00").cli("run", "edits-logs")).stdout).toBe("Nothing was due.\n");
    expect(site.query("select * from files where format = 'edits-batch-log'")).toHaveLength(3);
  });

  it("follows a job's time from the configuration", async () => {
    const site = await TestSite.create([SUBMITTER], { jobs: { "edits-logs": { at: "02:00" } } });
    await site.at("2026-03-03T01:59:00-05:00").run("edits-logs");
    expect(batchLogs(site)).toEqual([]);
    await site.at("2026-03-03T02:00:00-05:00").run("edits-logs");
    expect(batchLogs(site)).toEqual(["BatchLog_03022026.xml"]);
  });
});

inFull.it("refuses BATCHDOCK_CLOCK on a site that is no sandbox", async () => {
  const root = folderWithKeys();
  await batchdock(["init", "--site", root]);
  for (const command of [["serve"], ["run", "sweep"], ["files"]]) {
    const result = await batchdock([...command, "--site", root], { env: { BATCHDOCK_CLOCK: "2026-03-02T10:00:00Z" } });
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining("not a sandbox") });
  }
});
