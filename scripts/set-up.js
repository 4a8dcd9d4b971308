// Installs and builds whatever is missing or stale, so that `npm start` and `npm test` work on a fresh clone.
// npm runs it with --installed before it packs, as it does for an install from a git URL.
// The tests run it with --no-build, because Vitest compiles what has changed by itself.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import { Dist } from "./dist.js";

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function npm(purpose, command) {
  process.stderr.write(`${purpose}\n`);
  const { status } = spawnSync(`npm ${command}`, { stdio: ["ignore", 2, 2], shell: true });
  if (status !== 0) process.exit(status ?? 1);
}

const isStale = changedAt("node_modules/.package-lock.json") < changedAt("package-lock.json");
if (isStale && !process.argv.includes("--installed")) {
  npm("Installing dependencies (two minutes or so where SQLite has to be compiled)...", "ci --include=dev");
}

await import("./build-sqlite.js");

if (!process.argv.includes("--no-build") && !new Dist().isBuilt()) npm("Building...", "run --silent build");
