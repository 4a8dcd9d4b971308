import { resolve } from "node:path";
import { expect, it } from "vitest";
import { run, tempTree } from "../support/programs.js";

it("refuses a cycle, an exchange that imports another, and a pipeline that imports one", async () => {
  const cwd = tempTree("project", {
    "src/store/a.ts": 'import type { B } from "./b.js"; export type A = B[];',
    "src/store/b.ts": 'import type { A } from "./a.js"; export type B = { a: A };',
    "src/exchanges/one/index.ts": 'export const load = () => import("../two/index.js");',
    "src/exchanges/two/index.ts": 'import "./own.js";',
    "src/exchanges/two/own.ts": "export {};",
    "src/pipeline/intake/claim-ready-files.ts": 'import "../exchanges/two/own.js";',
  });
  const rules = ["--config", resolve(".dependency-cruiser.js")];
  const { status, stdout } = await run(resolve("node_modules/.bin/depcruise"), [...rules, "src"], { cwd });
  expect(stdout.match(/no-cycle|no-exchange-imports-another|pipeline-knows-no-exchange/g).sort()).toEqual([
    "no-cycle",
    "no-exchange-imports-another",
    "pipeline-knows-no-exchange",
  ]);
  expect(status).toBe(3);
});
