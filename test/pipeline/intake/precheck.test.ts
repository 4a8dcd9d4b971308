// The sweep passes over a mailbox at a glance, so a file that the glance misses would wait for ever.
import { mkdirSync, rmSync } from "node:fs";
import fc from "fast-check";
import { afterEach, expect, it } from "vitest";
import { mayHoldCandidates, scanMailbox } from "../../../dist/pipeline/intake/scan/scan-mailbox.js";
import { Site } from "../../../dist/site/site.js";
import { STATE } from "../../support/ebt-files.js";
import { SUBMITTER } from "../../support/edits-files.js";
import { closeSites, TestSite } from "../../support/site.js";

afterEach(closeSites);

const FILES = "a.txt b.EOB b.eob b.COB c.part .d e/a.txt e/a.EOB e/f/a.Eob g.EOB/a.txt .h/a.EOB".split(" ");
const mailboxes = fc.uniqueArray(fc.constantFrom(...FILES), { maxLength: 3 });

it.each([
  ["no trigger", STATE, "inbound"],
  ["a trigger", { ...STATE, trigger: ".EOB" }, "inbound"],
  ["batch folders", SUBMITTER, "Input_To_HRA"],
])("passes over no mailbox in which a scan finds something, for a partner with %s", async (_, settings, folder) => {
  const site = await TestSite.create([settings]);
  const { paths, config } = await Site.load(site.root);
  const partner = config.partners.get(settings.id);
  const outcomes = new Set();
  for (const names of [[], ...fc.sample(mailboxes, { seed: 10, numRuns: 80 })]) {
    rmSync(site.mailbox(partner.id, folder), { recursive: true });
    mkdirSync(site.mailbox(partner.id, folder));
    for (const name of names) site.put(partner.id, `${folder}/${name}`, "");
    const isFound = (await scanMailbox(paths, partner, () => undefined)).length > 0;
    const isPassedOver = !(await mayHoldCandidates(paths, partner));
    expect(isFound && isPassedOver, names.join(" ")).toBe(false);
    outcomes.add(isFound ? "found" : isPassedOver ? "passed over" : "scanned in vain");
  }
  expect([...outcomes].sort()).toEqual(["found", "passed over", "scanned in vain"]);
});
