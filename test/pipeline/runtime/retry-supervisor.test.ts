import pino from "pino";
import { expect, it } from "vitest";
import { RetrySupervisor } from "../../../dist/pipeline/runtime/retry-supervisor.js";

it("reports a command's own failure after its back-off has ended, until the work succeeds", async () => {
  let endBackOff;
  const timers = { set: (_key, _ms, run) => (endBackOff = run) };
  const conditions = { raise() {}, clearEverywhere() {} };
  const retries = new RetrySupervisor(pino({ level: "silent" }), timers, new AbortController().signal, conditions);
  const job = { kind: "job", subject: "a", what: "The job a", retry: () => {} };
  const startedAt = performance.now();
  await retries.attempt(job, () => Promise.reject(new Error("no key")));
  endBackOff();
  expect(retries.current()).toEqual([]);
  expect(retries.current(startedAt)).toEqual([{ kind: "job", subject: "a", message: "The job a failed: no key" }]);
  await retries.attempt({ ...job, what: "Reworded" }, async () => {});
  expect(retries.current(startedAt)).toEqual([]);
});
