import fc from "fast-check";
import { afterEach, expect, it } from "vitest";
import { Admission } from "../../../dist/pipeline/processing/admission.js";
import { account, accountFile, STATE } from "../../support/ebt-files.js";
import { closeSites, TestSite } from "../../support/site.js";

afterEach(closeSites);

it("admits every file in the end, and never passes a limit but with one file alone", async () => {
  const asks = fc.array(fc.integer({ min: 1, max: 150 }), { minLength: 1, maxLength: 2 });
  const property = fc.asyncProperty(fc.scheduler(), fc.array(asks, { maxLength: 8 }), async (scheduler, files) => {
    const admission = new Admission(() => ({ files: 2, bytes: 100 }));
    const inHand = new Map();
    const step = () => scheduler.schedule(Promise.resolve());
    const process = async (sizes, index) => {
      const id = String(index);
      for (const size of sizes) {
        await step();
        if (!admission.tryAdmit(id, size)) {
          inHand.delete(id);
          await admission.waitFor(id, size);
        }
        inHand.set(id, size);
        expect(inHand.size).toBeLessThanOrEqual(2);
        if (inHand.size > 1) expect([...inHand.values()].reduce((a, b) => a + b)).toBeLessThanOrEqual(100);
      }
      await step();
      inHand.delete(id);
      admission.release(id);
    };
    await scheduler.waitFor(Promise.all(files.map(process)));
  });
  await fc.assert(property, { seed: 4641, numRuns: 200 });
});

it("lets no stream of smaller files keep out one that waits", async () => {
  const admission = new Admission(() => ({ files: 9, bytes: 100 }));
  expect(admission.tryAdmit("first", 10)).toBe(true);
  const huge = admission.waitFor("huge", 500);
  expect(admission.tryAdmit("later", 10)).toBe(false);
  admission.release("first");
  await huge;
  expect(admission.tryAdmit("huge", 500)).toBe(true);
});

it("gives partners turns where more have a backlog than there are workers", async () => {
  const states = ["a", "b", "c"].map((id, index) => ({ ...STATE, id, clientNumber: `433${index}` }));
  const site = await TestSite.create(states, { intake: { settleSeconds: 0, workers: 1 } });
  for (const { id } of states) await site.send(id, "inbound/first", accountFile([account()]));
  await site.close();
  // As after a restart: all of a's and b's files have their places before c's one.
  const waiting = [..."aaaaaabbbbbbc"].map(
    (partner, index) =>
      `('${index}', ${100 + index}, '${partner}', 'in', 'inbound', 'f', 'waiting', '2026-03-02T16:00:00.000Z', '2026-03-02T16:00:00.000Z', 0, 0, 0, 0)`,
  );
  site.execute(`insert into files (id, position, partner, direction, folder, name, status, created_at, due_at, records, accepted, rejected, is_folder)
    values ${waiting.join()}; update counters set value = 200 where name = 'files'`);
  await site.serve();
  const turns = () => site.log.filter(({ msg }) => msg === "rejected").map(({ partner }) => partner);
  await expect.poll(turns).toHaveLength(13);
  expect(turns().join("")).toBe("abcababababab");
});
