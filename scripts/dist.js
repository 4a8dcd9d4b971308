// Keeps dist/ in step with src/. It compares contents, since git and editors can give a changed file any time.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { isDeepStrictEqual } from "node:util";

const require = createRequire(import.meta.url);

/** Holds a fingerprint of each source with its output, and whether tsc has checked them all. */
const RECORD = "dist/.build.json";
const COMMAND = "dist/cli/main.js";

const outputOf = (source) => source.replace(/^src/, "dist").replace(/\.(c?)tsx?$/, ".$1js");
const declarationOf = (source) => outputOf(source).replace(/\.(c?)js$/, ".d.$1ts");
const hash = (...texts) => createHash("sha256").update(JSON.stringify(texts)).digest("base64");

export class Dist {
  constructor(root = process.cwd()) {
    this.root = root;
  }

  /** True only if `build` made all of dist/ from the sources as they are. */
  isBuilt() {
    const [record, sources] = [this.#record(), this.#sources()];
    if (!record.checked || !isDeepStrictEqual(record.fingerprints, this.#fingerprints(sources))) return false;
    return this.#leftovers(sources).length === 0;
  }

  /** Checks types, and writes code and declarations. Returns false if tsc reports an error. */
  build() {
    const sources = this.#sources();
    const tsc = spawnSync(process.execPath, [require.resolve("typescript/bin/tsc")], {
      cwd: this.root,
      stdio: "inherit",
    });
    if (tsc.status !== 0) return false;
    // A source was edited while tsc ran, so the output could be from either version.
    if (!isDeepStrictEqual(sources, this.#sources())) return this.build();
    this.#finish(sources, true);
    return true;
  }

  /** For tests: compiles only what has changed, and checks no types. Returns the paths of those sources. */
  refresh() {
    const [record, sources] = [this.#record(), this.#sources()];
    const fingerprints = this.#fingerprints(sources);
    const changed = [...sources.keys()].filter((path) => fingerprints[path] !== record.fingerprints[path]);
    for (const path of changed) this.#transpile(path, sources.get(path).text);
    // Another run may be reading dist/, so nothing is written without need.
    if (changed.length > 0 || this.#leftovers(sources).length > 0) this.#finish(sources, false);
    return changed;
  }

  #path(path) {
    return join(this.root, path);
  }

  #read(path) {
    return existsSync(this.#path(path)) ? readFileSync(this.#path(path), "utf8") : undefined;
  }

  #filesIn(folder) {
    const entries = readdirSync(this.#path(folder), { withFileTypes: true });
    return entries.flatMap((entry) =>
      entry.isDirectory() ? this.#filesIn(`${folder}/${entry.name}`) : `${folder}/${entry.name}`,
    );
  }

  #record() {
    try {
      return JSON.parse(this.#read(RECORD));
    } catch {
      return { checked: false, fingerprints: {} };
    }
  }

  /** Like tsc, this ignores hidden files, such as an editor's lock files. */
  #sources() {
    const settings = hash(this.#read("tsconfig.json"), require("typescript/package.json").version);
    const paths = this.#filesIn("src").filter((path) => /\.c?tsx?$/.test(path) && !/\/\.|\.d\.c?ts$/.test(path));
    return new Map(paths.sort().map((path) => [path, { text: this.#read(path), settings }]));
  }

  /** The output is part of a fingerprint, so a file that something else wrote or removed counts as changed. */
  #fingerprints(sources) {
    const outputs = (path) => [this.#read(outputOf(path)), this.#read(declarationOf(path))];
    return Object.fromEntries([...sources].map(([path, source]) => [path, hash(source, outputs(path))]));
  }

  #transpile(path, text) {
    const ts = require("typescript");
    const { compilerOptions } = ts.parseConfigFileTextToJson("tsconfig.json", this.#read("tsconfig.json")).config;
    const { outputText, diagnostics } = ts.transpileModule(text, {
      fileName: path,
      reportDiagnostics: true,
      // For a .ts file, NodeNext needs package.json to choose the kind of module, and this call sees only the one file.
      // For a .cts file, CommonJS would turn import() into require().
      compilerOptions: { ...compilerOptions, module: path.endsWith(".cts") ? "NodeNext" : "ESNext" },
    });
    // TypeScript guesses its way past a syntax error. Failing on import stops the tests but not watch mode.
    const failures = diagnostics
      .filter(({ file }) => file)
      .map(({ file, start, messageText }) => {
        const place = `${path}:${file.getLineAndCharacterOfPosition(start).line + 1}`;
        return `throw new SyntaxError(${JSON.stringify(`${place} ${ts.flattenDiagnosticMessageText(messageText)}`)});\n`;
      });
    mkdirSync(dirname(this.#path(outputOf(path))), { recursive: true });
    writeFileSync(this.#path(outputOf(path)), failures.join("") + outputText);
  }

  /** The output of deleted and renamed sources, which tsc does not remove. */
  #leftovers(sources) {
    const expected = new Set([RECORD, ...[...sources.keys()].flatMap((path) => [outputOf(path), declarationOf(path)])]);
    return this.#filesIn("dist").filter((path) => !expected.has(path));
  }

  #finish(sources, checked) {
    for (const path of this.#leftovers(sources)) rmSync(this.#path(path), { force: true });
    chmodSync(this.#path(COMMAND), 0o755);
    writeFileSync(this.#path(RECORD), JSON.stringify({ checked, fingerprints: this.#fingerprints(sources) }));
  }
}
