import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, watch } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { benefit, benefitFile } from "../support/ebt-files.js";
import { describeWith } from "../support/needs.js";
import { BATCHDOCK, batchdock, succeed, tempFile, tempFolder } from "../support/programs.js";

describeWith(["script"], "on a terminal", () => {
  it("shows how far a long command is, and then clears that away", async () => {
    const folder = tempFolder();
    const [input, pipe] = [tempFile("benefits.txt", benefitFile(Array(20_000).fill(benefit()))), join(folder, "pipe")];
    await succeed("mkfifo", [pipe]);
    // The reader takes some rows and then waits to be let go, which holds the command part of the way through.
    const reader = `{ head -c 2000000 >/dev/null; cat ${pipe}; cat >/dev/null; }`;
    const command = `${process.execPath} ${BATCHDOCK} convert ${input} --to jsonl | ${reader}`;
    const terminal = spawn("script", ["-qec", command, "/dev/null"], {
      env: { PATH: process.env.PATH, TERM: "xterm" },
    });
    let screen = "";
    terminal.stdout.on("data", (chunk) => (screen += chunk));
    await expect.poll(() => screen).toMatch(/convert, \d+ s: reading benefits.txt, [1-9]\d%/);
    await Promise.all([succeed("sh", ["-c", `: > ${pipe}`]), once(terminal, "close")]);
    const [showCursor, clearLine] = ["\x1b[?25h", "\x1b[0K"];
    expect(screen.slice(screen.lastIndexOf("convert, "))).toContain(showCursor);
    expect(screen.endsWith(clearLine)).toBe(true);
  });
});

it("leaves no half-written output where it is interrupted", async () => {
  const [input, folder] = [tempFile("benefits.txt", benefitFile(Array(100_000).fill(benefit()))), tempFolder()];
  const command = spawn(process.execPath, [BATCHDOCK, "convert", input, "-o", join(folder, "rows.jsonl")]);
  // The draft is the first thing to appear there.
  const watcher = watch(folder, () => (watcher.close(), command.kill("SIGINT")));
  expect([await once(command, "close"), readdirSync(folder)]).toEqual([[null, "SIGINT"], []]);
});

describeWith(["strace"], "a command's start", () => {
  const packagesLoadedBy = async (...args) => {
    const log = join(tempFolder(), "opened");
    await succeed("strace", ["-fe", "trace=openat", "-o", log, process.execPath, BATCHDOCK, ...args]);
    const opened = readFileSync(log, "utf8").matchAll(/node_modules\/([^/"]+)[^"]*(?<=\.[cm]?js)"/g);
    return [...new Set([...opened].map(([, name]) => name))].sort();
  };

  it("loads only the parser of its arguments for --help", async () => {
    expect(await packagesLoadedBy("--help")).toEqual(["commander"]);
  });

  it("loads no database, server, PGP or XML library to validate a fixed-width file", async () => {
    const loaded = await packagesLoadedBy("validate", tempFile("benefits.txt", benefitFile([benefit()])));
    expect(loaded).toContainEqual(expect.stringMatching(/^yaml/));
    expect(loaded.filter((name) => /kysely|sqlite|^pg|ssh|fastify|pgp|xml|saxes|pino|piscina/.test(name))).toEqual([]);
  });
});

it("writes no progress where nobody watches", async () => {
  const input = tempFile("benefits.txt", benefitFile([benefit()]));
  expect(await batchdock(["validate", input])).toMatchObject({ status: 0, stderr: "" });
});
