import { resolve } from "node:path";
import { expect, it } from "vitest";
import { run, tempTree } from "../support/programs.js";

it("refuses each import that breaks the layers, and no other", async () => {
  const cwd = tempTree("project", {
    "src/store/a.ts": 'import type { B } from "./b.js"; export type A = B[];',
    "src/store/b.ts": 'import type { A } from "./a.js"; export type B = { a: A };',
    "src/exchanges/one/index.ts": 'export const load = () => import("../two/index.js");',
    "src/exchanges/two/index.ts": 'import "./rules.js";',
    "src/exchanges/two/rules.ts": "export {};",
    "src/pipeline/hub.ts": 'import "./intake/scan.js"; import "../store/a.js";',
    "src/pipeline/intake/scan.ts": 'import "../../exchanges/two/rules.js"; import "../mailbox/place.js";',
    "src/pipeline/mailbox/place.ts": "export type Place = string;",
    "src/pipeline/mailbox/upward.ts": 'import "../intake/scan.js"; import "../hub.js";',
    "src/pipeline/cluster/sideways.ts": 'import "../sftp-client/push.js";',
    "src/pipeline/sftp-client/push.ts": "export {};",
    "src/server/daemon.ts": 'import "./sftp/login.js"; import "./web/login.js";',
    "src/server/auth/lockout.ts": "export {};",
    "src/server/sftp/login.ts": 'import "../auth/lockout.js";',
    "src/server/sftp/sideways.ts": 'import "../web/login.js";',
    "src/server/web/login.ts": 'import "../auth/lockout.js";',
    "src/server/web/api/sideways.ts": 'import "../../sftp/login.js";',
    "src/system/upward.ts": 'import type { Place } from "../pipeline/mailbox/place.js"; export type P = Place;',
    "src/unplaced/new.ts": "export {};",
    "src/cli/main.ts": 'import "../unplaced/new.js"; import "../exchanges/two/index.js";',
  });
  const options = ["--config", resolve(".dependency-cruiser.js"), "--output-type", "json"];
  const { stdout } = await run(resolve("node_modules/.bin/depcruise"), [...options, "src"], { cwd });
  const { violations } = JSON.parse(stdout).summary;
  expect(violations.map(({ rule, from, to }) => `${rule.severity} ${rule.name}: ${from} ${to}`).sort()).toEqual([
    "error imports-only-lower-layers: src/cli/main.ts src/unplaced/new.ts",
    "error imports-only-lower-layers: src/pipeline/cluster/sideways.ts src/pipeline/sftp-client/push.ts",
    "error imports-only-lower-layers: src/pipeline/mailbox/upward.ts src/pipeline/hub.ts",
    "error imports-only-lower-layers: src/pipeline/mailbox/upward.ts src/pipeline/intake/scan.ts",
    "error imports-only-lower-layers: src/server/sftp/sideways.ts src/server/web/login.ts",
    "error imports-only-lower-layers: src/server/web/api/sideways.ts src/server/sftp/login.ts",
    "error imports-only-lower-layers: src/system/upward.ts src/pipeline/mailbox/place.ts",
    "error no-cycle: src/store/a.ts src/store/b.ts",
    "error no-exchange-imports-another: src/exchanges/one/index.ts src/exchanges/two/index.ts",
    "error pipeline-knows-no-exchange: src/pipeline/intake/scan.ts src/exchanges/two/rules.ts",
  ]);
});
