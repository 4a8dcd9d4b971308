import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { ScanQueue } from "../../../dist/pipeline/intake/scan/scan-queue.js";
import { RENAME_GRACE_MS } from "../../../dist/pipeline/intake/scan/readiness.js";
import { Timers } from "../../../dist/system/timers.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** A look lasts until the test ends it. */
function queueOfLooks() {
  const [begun, endings] = [[], []];
  const look = (partnerId) => new Promise((end) => (begun.push(partnerId), endings.push(end)));
  const endOne = () => (endings.shift()(), vi.advanceTimersByTimeAsync(0));
  return { begun, endOne, queue: new ScanQueue(new Timers(), look) };
}

it("looks at two mailboxes at once, and again at one that changed meanwhile", async () => {
  const { begun, endOne, queue } = queueOfLooks();
  for (const partnerId of ["a", "b", "c"]) queue.add(partnerId);
  await vi.advanceTimersByTimeAsync(0);
  expect(begun).toEqual(["a", "b"]);
  queue.add("a");
  queue.add("a");
  for (let count = 0; count < 4; count++) await endOne();
  await queue.idle();
  expect(begun).toEqual(["a", "b", "c", "a"]);
});

it("goes past looks that are stuck", async () => {
  const { begun, queue } = queueOfLooks();
  for (const partnerId of ["a", "b", "c"]) queue.add(partnerId);
  await vi.advanceTimersByTimeAsync(1000);
  expect(begun).toEqual(["a", "b", "c"]);
});

it("does not put off the first file's look for those that keep coming", async () => {
  const { begun, queue } = queueOfLooks();
  for (let count = 0; count < 4; count++) {
    expect(begun).toEqual([]);
    queue.addAfterGrace("a");
    await vi.advanceTimersByTimeAsync(RENAME_GRACE_MS / 4);
  }
  expect(begun).toEqual(["a"]);
});
