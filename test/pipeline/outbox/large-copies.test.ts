import { expect, it } from "vitest";
import { inTurn } from "../../../dist/pipeline/outbox/large-copies.js";

it("stages one copy of a large file at a time, and delays no other file's outputs", async () => {
  const large = { part: { file_id: "big", size: 2e9 } };
  const started = [];
  let fail;
  const firstEnds = new Promise((_, reject) => (fail = reject));
  const first = inTurn({ cause: "big" }, large, () => firstEnds);
  const second = inTurn({ cause: "big" }, large, async () => started.push("second"));
  await inTurn({ cause: "other" }, { part: { file_id: "other", size: 2e9 } }, async () => started.push("other"));
  expect(started).toEqual(["other"]);

  fail(new Error("no key"));
  await expect(first).rejects.toThrow("no key");
  await second;
  expect(started).toEqual(["other", "second"]);
});
