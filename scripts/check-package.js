// Packs batchdock, installs it outside the checkout, and uses it there as the README and docs/library.md say.
// With --git it installs from this repository's git URL instead, which on Node 20 compiles SQLite twice.
import assert from "node:assert";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";

const project = mkdtempSync(join(tmpdir(), "batchdock-package-"));
const env = { ...process.env, PATH: [join(project, "node_modules/.bin"), process.env.PATH].join(delimiter) };
const run = (program, args, cwd = project) =>
  execFileSync(program, args, { cwd, env, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
const blockOf = (page, pattern) =>
  [...readFileSync(page, "utf8").matchAll(/```\w+\n([^]*?)```/g)].find(([, code]) => pattern.test(code))[1];

function install() {
  writeFileSync(join(project, "package.json"), JSON.stringify({ private: true, type: "module" }));
  const npmInstall = (...args) => run("npm", ["install", "--engine-strict", "--no-audit", "--no-fund", ...args]);
  if (process.argv.includes("--git")) return npmInstall(`git+file://${process.cwd()}`);
  const packed = run("npm", ["pack", "--silent", "--pack-destination", project], process.cwd()).trim();
  npmInstall("--ignore-scripts", `./${packed}`);
  const sqlite = "node_modules/better-sqlite3";
  const versionIn = (folder) => JSON.parse(readFileSync(join(folder, sqlite, "package.json"))).version;
  const needed = Number.parseInt(process.versions.node) < 22 ? 12 : 13;
  assert.equal(Number.parseInt(versionIn(project)), needed, "npm chose the wrong better-sqlite3 for this Node.");
  if (needed === 13) return;
  // Reusing the checkout's build of SQLite saves two minutes, and needs the same version.
  if (versionIn(project) !== versionIn(".")) npmInstall("--ignore-scripts", `better-sqlite3@${versionIn(".")}`);
  cpSync(`${sqlite}/build/Release/better_sqlite3.node`, join(project, sqlite, "build/Release/better_sqlite3.node"));
}

async function followReadme() {
  const home = join(project, "home");
  mkdirSync(join(home, ".ssh"), { recursive: true });
  run("ssh-keygen", ["-qt", "ed25519", "-N", "", "-f", join(home, ".ssh/id_ed25519")]);
  const lines = blockOf("README.md", /batchdock init/)
    .trim()
    .split("\n")
    .filter((line) => line.startsWith("batchdock"));
  const serve = lines.pop();
  for (const line of lines) run("env", [`HOME=${home}`, "bash", "-c", line]);
  const daemon = spawn("bash", ["-c", `exec ${serve}`], { cwd: project, env, stdio: ["ignore", "pipe", "inherit"] });
  const ended = once(daemon, "close");
  try {
    const [line = "{}"] = await Promise.race([once(createInterface(daemon.stdout), "line"), ended.then(() => [])]);
    const { msg, webPort } = JSON.parse(line);
    assert.equal(msg, "listening");
    const origin = `http://127.0.0.1:${webPort}`;
    const assets = (await (await fetch(`${origin}/login`)).text()).match(/\/assets\/[^"]+/g);
    for (const asset of assets) assert.equal((await fetch(origin + asset)).status, 200, asset);

    const options = [
      "IdentitiesOnly=yes",
      "StrictHostKeyChecking=no",
      "UserKnownHostsFile=/dev/null",
      "LogLevel=ERROR",
    ];
    const sftp = `sftp -F none -i ${home}/.ssh/id_ed25519 ${options.map((option) => `-o ${option}`).join(" ")}`;
    run("bash", ["-ec", blockOf("README.md", /sftp -P/).replace("sftp", sftp)]);
    assert.match(run("batchdock", ["files", "--site", "hub"]), /hello\.txt +rejected|rejected.*hello\.txt/);
  } finally {
    daemon.kill();
    await ended;
  }
}

function followLibraryPage() {
  writeFileSync(join(project, "example.ts"), blockOf("docs/library.md", /startHub/));
  const types = ["--typeRoots", resolve("node_modules/@types"), "--types", "node"];
  run(resolve("node_modules/.bin/tsc"), [
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2023",
    ...types,
    "example.ts",
  ]);
  assert.match(run(process.execPath, ["--test", "--test-reporter=tap", "example.js"]), /^# pass 1$/m);
}

try {
  install();
  assert.match(run("batchdock", ["demo", "--once"]), /EBT SNAP benefits/);
  assert.match(run("batchdock", ["formats"]), /bam-transactions/);
  await followReadme();
  followLibraryPage();
  console.log(`The package installs and works on Node ${process.versions.node}.`);
} finally {
  rmSync(project, { recursive: true, force: true });
}
