// Builds better-sqlite3 12 in a checkout, if this Node needs it. Node 24 and later load version 13, which comes prebuilt.
// The lock file cannot choose by Node's version, so `allowScripts` in package.json stops npm from building 12 by itself.
import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";

function isBuilt() {
  try {
    const Database = createRequire(import.meta.url)("better-sqlite3");
    new Database(":memory:").close();
    return true;
  } catch {
    return false;
  }
}

if (Number.parseInt(process.versions.node) < 24 && !isBuilt()) {
  console.error("Building SQLite (about two minutes if no prebuilt copy can be downloaded)...");
  const { status, output, error } = spawnSync("npm run install", {
    cwd: "node_modules/better-sqlite3",
    shell: true,
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  if (status !== 0) {
    console.error(error?.message ?? output.join(""));
    console.error("SQLite could not be built. Install python3, make and g++, or use Node 24. Then run npm ci again.");
    process.exit(1);
  }
}
