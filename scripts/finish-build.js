// Runs after tsc.
import { chmodSync, copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { build } from "rolldown";

// These are 430 modules, which Node would find and load one by one in each process and thread. Each becomes one file.
const LIBRARIES = ["kysely", "yaml", "zod"];
const bundleOf = (library) => `dist/bundled/${library}.js`;
const IMPORT = new RegExp(`( from |import\\()"(${LIBRARIES.join("|")})"`, "g");

for (const name of readdirSync("dist", { recursive: true })) {
  const path = join("dist", name);
  if (!path.endsWith(".js") || name.startsWith("bundled")) continue;
  const code = readFileSync(path, "utf8");
  const linked = code.replace(IMPORT, (_, how, library) => `${how}"${relative(dirname(path), bundleOf(library))}"`);
  if (linked !== code) writeFileSync(path, linked);
}

for (const library of LIBRARIES) {
  await build({
    input: library,
    // Under this condition, yaml gives its ES modules.
    platform: "browser",
    // These are its messages in other languages, which batchdock never shows.
    plugins: [{ name: "english", load: (id) => (/zod\/v4\/locales\/index\.js$/.test(id) ? "export {}" : undefined) }],
    output: { file: bundleOf(library), comments: false },
  });
  copyFileSync(`node_modules/${library}/LICENSE`, `dist/bundled/${library}.LICENSE`);
}

chmodSync("dist/cli/main.js", 0o755);
