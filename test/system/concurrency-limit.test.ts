import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { ConcurrencyLimit } from "../../dist/system/concurrency-limit.js";

beforeEach(() => void vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "performance"] }));
afterEach(() => void vi.useRealTimers());

/** Gives the instant at which each piece of work began. */
async function starts(turns, durations) {
  const began = performance.now();
  const all = durations.map((ms) =>
    turns.run(async () => {
      const at = performance.now() - began;
      await new Promise((done) => setTimeout(done, ms));
      return at;
    }),
  );
  await vi.runAllTimersAsync();
  return Promise.all(all);
}

it("keeps short work to the places that there are, in order", async () => {
  expect(await starts(new ConcurrencyLimit(() => 2, 100), [10, 20, 30, 10])).toEqual([0, 0, 10, 20]);
});

it("lets work past a slow piece, one for each time that its patience runs out", async () => {
  expect(await starts(new ConcurrencyLimit(() => 1, 100), [1000, 1000, 1000])).toEqual([0, 100, 200]);
});

it("adds short waits up", async () => {
  const turns = new ConcurrencyLimit(() => 1, 100);
  expect(await starts(turns, [70, 10])).toEqual([0, 70]);
  expect(await starts(turns, [70, 10])).toEqual([0, 30]);
});

it("frees the place of work that fails", async () => {
  const turns = new ConcurrencyLimit(() => 1, 100);
  await expect(turns.run(() => Promise.reject(new Error("failed")))).rejects.toThrow("failed");
  expect(await starts(turns, [10])).toEqual([0]);
});
