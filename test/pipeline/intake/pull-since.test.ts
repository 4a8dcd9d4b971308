import { expect, it } from "vitest";
import { pull } from "../../../dist/config/pull.js";
import { planPull } from "../../../dist/pipeline/intake/pull/plan.js";

const SERVER = { host: "sftp.example", user: "hub", hostKey: `SHA256:${"A".repeat(43)}` };
const SINCE = Date.UTC(2001, 2, 3);

/** `seconds` has each file's time, counted from `since`. */
function plan(seconds, rules = {}) {
  const listing = Object.entries(seconds).map(([name, after]) => ({
    name,
    kind: "file",
    size: 1,
    modifiedAt: after === undefined ? undefined : SINCE + after * 1000,
  }));
  const settings = pull.parse({ ...SERVER, since: "2001-03-02T18:00:00-06:00" });
  const common = { pull: settings, inbox: {}, limits: {}, known: new Map(), isOurs: () => false };
  const { batches, skipped } = planPull(listing, { ...common, ...rules });
  return {
    fetched: batches.flatMap(({ arrivals }) => arrivals.map(({ name }) => name)),
    problems: skipped.flatMap(({ name, needsPerson }) => (needsPerson ? name : [])),
  };
}

it("fetches from pull.since on, and reports a file that has no time", () => {
  expect(plan({ before: -1, at: 0, after: 1, timeless: undefined })).toEqual({
    fetched: ["at", "after"],
    problems: ["timeless"],
  });
});

it("goes by the trigger's time, and reports a new file that has only an old trigger", () => {
  const files = { a: -2, "a.EOB": -1, b: -2, "b.EOB": 1, c: 1, "c.EOB": -1 };
  expect(plan(files, { triggerSuffix: ".EOB" })).toEqual({ fetched: ["b"], problems: ["c"] });
});

it("fetches a changed file under a name that it has fetched before, whatever its time", () => {
  const known = new Map([["daily", { version: `2:${SINCE}` }]]);
  expect(plan({ daily: -1 }, { known }).fetched).toEqual(["daily"]);
});

it.each(["2026-03-02", "2026-03-02T18:00:00", "2026-02-30T18:00:00Z", "now"])("refuses %s as pull.since", (since) => {
  expect(pull.safeParse({ ...SERVER, since }).error.issues).toMatchObject([
    { path: ["since"], message: expect.stringContaining("with its offset") },
  ]);
});
