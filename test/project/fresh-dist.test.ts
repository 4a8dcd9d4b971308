import { cpSync, existsSync, readFileSync, renameSync, rmSync, statSync, symlinkSync, utimesSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, it } from "vitest";
import { Dist } from "../../scripts/dist.js";
import { filesBelow, run, succeed, tempFile, tempTree } from "../support/programs.js";

const { compilerOptions } = JSON.parse(readFileSync("tsconfig.json", "utf8"));
const tsconfig = (options = {}) =>
  JSON.stringify({
    compilerOptions: { ...compilerOptions, lib: ["ES5"], types: [], ...options },
    include: ["src"],
  });
const answerOf = (value) => `export const answer: number = ${value};`;

function newProject(files = {}) {
  const root = tempTree("project", {
    "package.json": JSON.stringify({ type: "module", scripts: { build: "node scripts/build.js" } }),
    "tsconfig.json": tsconfig(),
    "src/cli/main.ts": "export {};",
    "src/answer.ts": answerOf(1),
    ...files,
  });
  const dist = new Dist(root);
  dist.refresh();
  /** The file is dated long ago, as after `cp -p` or a rename. */
  const edit = (path, text) => utimesSync(tempFile(path, text, root), 0, 0);
  const load = (path) =>
    run(process.execPath, ["-e", `import("./${path}").then((m) => console.log(m.answer))`], { cwd: root });
  return { root, dist, edit, load };
}

describe("refreshing dist/", () => {
  it("compiles only an edited file, even if it has the same size and an older time", async () => {
    const { dist, edit, load } = newProject();
    edit("src/answer.ts", answerOf(2));
    expect([dist.refresh(), dist.refresh()]).toEqual([["src/answer.ts"], []]);
    expect((await load("dist/answer.js")).stdout).toBe("2\n");
  });

  it("writes nothing if nothing has changed, as another run may be reading", () => {
    const { root, dist } = newProject();
    const paths = filesBelow(join(root, "dist")).map(([name]) => join(root, "dist", name));
    for (const path of paths) utimesSync(path, 0, 0);
    dist.refresh();
    expect(paths.map((path) => statSync(path).mtimeMs)).toEqual([0, 0, 0]);
  });

  it("leaves nothing of a deleted or renamed file", () => {
    const { root, dist } = newProject({ "src/old/gone.tsx": "export {};" });
    rmSync(join(root, "src/old"), { recursive: true });
    renameSync(join(root, "src/answer.ts"), join(root, "src/renamed.ts"));
    dist.refresh();
    expect(filesBelow(join(root, "dist")).map(([name]) => name)).toEqual([".build.json", "cli/main.js", "renamed.js"]);
  });

  it("replaces output that something else wrote or removed, such as tsc on another branch", () => {
    const { root, dist, edit } = newProject();
    edit("dist/answer.js", "export const answer = 2;");
    rmSync(join(root, "dist/cli/main.js"));
    expect(dist.refresh()).toEqual(["src/answer.ts", "src/cli/main.ts"]);
  });

  it.each([
    ["tsconfig.json changes", "tsconfig.json", tsconfig({ target: "ES2022" })],
    ["its record is damaged", "dist/.build.json", '{"checked":'],
  ])("compiles everything when %s", (_when, path, text) => {
    const { dist, edit } = newProject();
    edit(path, text);
    expect(dist.refresh()).toEqual(["src/answer.ts", "src/cli/main.ts"]);
  });

  it("compiles a .cts file to CommonJS", async () => {
    const { load } = newProject({ "src/old.cts": 'import os = require("node:os"); exports.answer = os.EOL.length;' });
    expect((await load("dist/old.cjs")).stdout).toBe("1\n");
  });

  it("makes a file with a syntax error fail, and names the place", async () => {
    const { load } = newProject({ "src/answer.ts": "\nexport const answer = (1;" });
    expect(await load("dist/answer.js")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("SyntaxError: src/answer.ts:2"),
    });
  });
});

it("lets npm start and npm pack use only what tsc has checked", async () => {
  const { root, dist, edit } = newProject({ "src/extra.ts": "export {};" });
  cpSync("scripts", join(root, "scripts"), { recursive: true });
  symlinkSync(resolve("node_modules"), join(root, "node_modules"));
  const prepare = () => run(process.execPath, ["scripts/set-up.js", "--installed"], { cwd: root });

  rmSync(join(root, "src/extra.ts"));
  expect(await prepare()).toMatchObject({ status: 0, stderr: expect.stringContaining("Building") });
  expect(["answer.d.ts", "extra.js"].map((name) => existsSync(join(root, "dist", name)))).toEqual([true, false]);
  expect([dist.refresh(), dist.isBuilt()]).toEqual([[], true]);

  edit("src/answer.ts", answerOf('"text"'));
  expect(dist.isBuilt()).toBe(false);
  dist.refresh();
  expect(await prepare()).toMatchObject({ status: 1, stderr: expect.stringContaining("TS2322") });
  expect(dist.isBuilt()).toBe(false);
});

it("runs the edited code in each run of a Vitest that stays open, as in watch mode or an editor", async () => {
  const { root, edit } = newProject({
    "answer.test.js": `import { answer } from "./dist/answer.js"; it("logs", () => console.log("answer", answer));`,
    "editor.js": `
      import { writeFileSync } from "node:fs";
      import { createVitest } from "vitest/node";
      const vitest = await createVitest("test", { watch: true, globals: true, reporters: ["verbose"] });
      await vitest.standalone();
      const files = await vitest.globTestSpecifications();
      await vitest.runTestSpecifications(files);
      writeFileSync("src/answer.ts", "${answerOf(3)}");
      await vitest.runTestSpecifications(files);
      await vitest.close();`,
    "vitest.config.js": `
      import config from ${JSON.stringify(resolve("vitest.config.ts"))};
      const { plugins, test } = config({ mode: "test" }).test.projects[0];
      export default { plugins, cacheDir: "cache", server: { watch: null }, test: { ...test, include: ["*.test.js"] } };`,
  });
  symlinkSync(resolve("node_modules"), join(root, "node_modules"));
  edit("src/answer.ts", answerOf(2));
  const { stdout } = await succeed(process.execPath, ["editor.js"], { cwd: root, env: { NO_COLOR: "1" } });
  expect(stdout.match(/^answer \d/gm)).toEqual(["answer 2", "answer 3"]);
});
