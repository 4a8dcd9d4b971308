import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { describe, expect, it } from "vitest";
import { ALSO_ON_POSTGRES, SLOW, STORE } from "../suites.js";
import { hasPostgres } from "../support/postgres.js";
import { run, succeed, tempFolder, tempTree } from "../support/programs.js";

const VITEST = join(process.cwd(), "node_modules/vitest/vitest.mjs");

const testFiles = readdirSync("test", { recursive: true })
  .filter((name) => /\.(test|spec)\./.test(name))
  .map((name) => `test/${name}`)
  .sort();

/** Asks Vitest which files an npm script runs. */
async function filesOf(script) {
  const [, options] = JSON.parse(readFileSync("package.json", "utf8")).scripts[script].split("vitest run ");
  const { stdout } = await succeed(process.execPath, [VITEST, "list", "--filesOnly", ...options.split(" "), "--json"]);
  return JSON.parse(stdout).map(({ file, projectName }) => ({ file: relative(".", file), projectName }));
}

it("runs every file exactly once in CI, and the listed ones once more on PostgreSQL", async () => {
  const scripts = [...readFileSync(".ci/run", "utf8").matchAll(/^npm (?:run )?(test\S*)$/gm)].map(([, name]) => name);
  const runs = (await Promise.all(scripts.map(filesOf))).flat();
  const filesWhere = (isOnPostgres) =>
    runs.flatMap(({ file, projectName }) => ((projectName === "postgres") === isOnPostgres ? file : [])).sort();
  expect(filesWhere(false)).toEqual(testFiles);
  expect(filesWhere(true)).toEqual(hasPostgres() ? ALSO_ON_POSTGRES.toSorted() : [STORE]);
});

it("lists no file that has been moved or deleted", () => {
  expect([...SLOW, ...ALSO_ON_POSTGRES].filter((file) => !existsSync(file))).toEqual([]);
});

it("needs no PostgreSQL for npm test", () => {
  const needsPostgres = (file) => /describeWith\(\s*\[[^\]]*POSTGRES/.test(readFileSync(file, "utf8"));
  expect(testFiles.filter((file) => needsPostgres(file) && !SLOW.includes(file))).toEqual([]);
});

describe("a test that lacks something in CI", () => {
  async function outcomesWith(env) {
    const root = tempTree("project", {
      "needs.test.js": `
        import { describeWith } from ${JSON.stringify(join(process.cwd(), "test/support/needs.ts"))};
        describeWith(["BATCHDOCK_REFERENCE"], "samples", () => {});
        describeWith(["BATCHDOCK_REFERENCE", "no-such-program"], "both", () => {});`,
    });
    const log = join(tempFolder(), "skipped");
    const { stdout } = await run(process.execPath, [VITEST, "run", "--reporter=json", "--no-cache"], {
      cwd: root,
      env: { CI: "true", BATCHDOCK_REFERENCE: "", BATCHDOCK_SKIP_LOG: log, ...env },
    });
    const statuses = JSON.parse(stdout).testResults[0].assertionResults.map(({ status }) => status);
    return { statuses, logged: existsSync(log) ? readFileSync(log, "utf8") : "" };
  }

  it("fails", async () => {
    expect(await outcomesWith({ BATCHDOCK_MAY_LACK: "" })).toEqual({ statuses: ["failed", "failed"], logged: "" });
  });

  it("is skipped and logged only if all that it lacks is allowed to be missing", async () => {
    expect(await outcomesWith({ BATCHDOCK_MAY_LACK: "BATCHDOCK_REFERENCE root" })).toEqual({
      statuses: ["skipped", "failed"],
      logged: "needs.test.js: samples (needs BATCHDOCK_REFERENCE)\n",
    });
  });
});
