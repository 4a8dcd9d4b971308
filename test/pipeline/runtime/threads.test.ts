import { expect, it } from "vitest";
import { run, tempFile } from "../../support/programs.js";

const ONE_TASK = `
  import { Threads } from "./dist/pipeline/runtime/threads.js";
  const threads = new Threads({ workers: 1, workerHeapBytes: 2 ** 29 });
  const reply = await threads.run({ root: "none", configText: "version: 99" });
  console.log(JSON.stringify(reply));
  await threads.close();`;

const REPORT_REQUIRED_MODULES = `
  const [Module, fs, { types }] = [require("node:module"), require("node:fs"), require("node:util")];
  const original = Module.prototype.require;
  Module.prototype.require = function (name) {
    const loaded = original.call(this, name);
    if (types.isModuleNamespaceObject(loaded)) fs.writeSync(2, name);
    return loaded;
  };`;

// A stop in the middle of such a require() aborts Node 20. The window is too short to aim at, so the cause is tested.
it("starts a thread without require() of an ES module", async () => {
  const env = { NODE_OPTIONS: `--require ${tempFile("report.cjs", REPORT_REQUIRED_MODULES)}` };
  const { stdout, stderr } = await run(process.execPath, ["--input-type=module", "--eval", ONE_TASK], { env });
  expect(stdout).toContain("batchdock.yaml");
  expect(stderr).toBe("");
});
