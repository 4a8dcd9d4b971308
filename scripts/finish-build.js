// Runs after tsc.
import { chmodSync, copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "rolldown";

// Kysely is 264 modules, which take Node 0.3 s to find and load in each process and thread. As one file it takes 0.05 s.
const KYSELY = "dist/bundled/kysely.js";
await build({ input: fileURLToPath(import.meta.resolve("kysely")), output: { file: KYSELY } });
copyFileSync("node_modules/kysely/LICENSE", "dist/bundled/kysely.LICENSE");

for (const name of readdirSync("dist", { recursive: true })) {
  const path = join("dist", name);
  if (!path.endsWith(".js") || path === KYSELY) continue;
  const code = readFileSync(path, "utf8");
  const linked = code.replaceAll(' from "kysely";', ` from "${relative(dirname(path), KYSELY)}";`);
  if (linked !== code) writeFileSync(path, linked);
}

chmodSync("dist/cli/main.js", 0o755);
