import { expect, it } from "vitest";
import { failureOf, resultOf } from "../../../dist/pipeline/processing/task-reply.js";
import { aboutFile, isTransient, retryable, RetryableError, UserError } from "../../../dist/system/errors.js";

const thrownBy = (work) => work().catch((error) => error);
const meaningOf = (error) => ({ printed: error instanceof UserError, retried: isTransient(error), name: error.name });
const full = Object.assign(new Error("no space left"), { code: "ENOSPC" });

it.each([
  ["a mistake in a command", new UserError("No such id."), { printed: true, retried: false, name: "UserError" }],
  ["a missing key", new RetryableError("No such key."), { printed: true, retried: true, name: "UserError" }],
  ["a full disk", full, { printed: false, retried: true, name: "Error" }],
  ["a bug", new Error("undefined"), { printed: false, retried: false, name: "Error" }],
])("keeps the meaning of %s across a thread, a process and a file's name", async (_, error, meaning) => {
  expect(meaningOf(error)).toEqual(meaning);
  for (const copy of [structuredClone, (reply) => JSON.parse(JSON.stringify(reply))]) {
    const received = await thrownBy(async () => resultOf(copy(failureOf(error))));
    expect([meaningOf(received), received.message]).toEqual([meaning, error.message]);
  }
  expect(meaningOf(await thrownBy(() => aboutFile("a.txt", () => Promise.reject(error))))).toEqual(meaning);
});

it("retries a mistake in the settings of background work, but not a bug", async () => {
  const mistake = await thrownBy(() => retryable(() => Promise.reject(new UserError("No such field."))));
  expect([isTransient(mistake), mistake.message]).toEqual([true, "No such field."]);
  expect(isTransient(await thrownBy(() => retryable(() => Promise.reject(new Error("undefined")))))).toBe(false);
});
