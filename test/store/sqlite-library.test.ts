import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { run, tempFolder } from "../support/programs.js";

/** Loads the module under a pretended Node, beside packages that only print their version. */
async function load(versions, packages) {
  const cwd = tempFolder();
  for (const folder of ["store", "system"]) cpSync(`dist/${folder}`, join(cwd, folder), { recursive: true });
  writeFileSync(join(cwd, "package.json"), JSON.stringify({ type: "module" }));
  for (const [name, version] of Object.entries(packages)) {
    const folder = join(cwd, "node_modules", name);
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, "package.json"), JSON.stringify({ version }));
    writeFileSync(join(folder, "index.js"), `console.log("loaded ${version}");`);
  }
  const program = `
    Object.defineProperty(process, "versions", { value: ${JSON.stringify(versions)} });
    await import("./store/sqlite-library.js").catch((error) => console.log(error.message));`;
  return (await run(process.execPath, ["--input-type=module", "-e", program], { cwd, env: { NODE_PATH: "" } })).stdout;
}

const NODE_20 = { node: "20.20.2", napi: "9" };
const NODE_22 = { node: "22.14.0", napi: "10" };
const NODE_24 = { node: "24.16.0", napi: "10" };
const BOTH = { "better-sqlite3": "12.11.1", "better-sqlite3-13": "13.2.0" };

it.each([
  ["loads 12 on Node 20", NODE_20, BOTH, /^loaded 12/],
  ["loads 13 on Node 24", NODE_24, BOTH, /^loaded 13/],
  ["loads 13 on Node 22, where npm chose it", NODE_22, { "better-sqlite3": "13.2.0" }, /^loaded 13/],
  ["refuses 13 on Node 20, which it would crash", NODE_20, { "better-sqlite3": "13.2.0" }, /^better.* cannot run/],
  ["refuses 12 alone on Node 24", NODE_24, { "better-sqlite3": "12.11.1" }, /^Node 24.* needs .*better-sqlite3-13/],
])("%s", async (_, versions, packages, expected) => {
  expect(await load(versions, packages)).toMatch(expected);
});
