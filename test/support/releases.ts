import { symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { run, succeed, tempFolder } from "./programs.js";

/** The commit of each release. What any of them stored must open with today's code. */
export const RELEASES = ["dd398fe3a08a76adf98e7299d930c0cf7dac46ee"];

/** Builds a commit from git, and gives the path of its command. It uses today's packages, which spares compiling SQLite again. */
export async function buildRelease(commit) {
  const cwd = tempFolder();
  const archive = await run("git", ["archive", commit]);
  if (archive.status !== 0)
    throw new Error(`This test needs the project's history (git fetch --unshallow): ${archive.stderr}`);
  await succeed("tar", ["-x"], { cwd, input: archive.bytes });
  symlinkSync(resolve("node_modules"), join(cwd, "node_modules"));
  const onlyEmit = ["--noCheck", "--noResolve", "--declaration", "false", "--noEmitOnError", "false"];
  await succeed(process.execPath, ["node_modules/typescript/bin/tsc", ...onlyEmit], { cwd });
  return join(cwd, "dist/cli/main.js");
}
