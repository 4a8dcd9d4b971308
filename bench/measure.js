import assert from "node:assert";
import { execFileSync, spawn } from "node:child_process";
import { createCipheriv } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as delay } from "node:timers/promises";

function setting(name, usual) {
  const value = Number(process.env[name] ?? usual);
  assert(value > 0, `${name} must be a number above zero.`);
  return value;
}

export const RUNS = setting("BENCH_RUNS", 5);

/** BENCH_SCALE=0.01 shrinks every workload, to try the benchmarks out. */
export const scaled = (size) => Math.max(2, Math.round(size * setting("BENCH_SCALE", 1)));

export const BATCHDOCK = [process.execPath, "dist/cli/main.js"];

export const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];
export const median = (values) => percentile(values, 0.5);

export async function inFolder(work) {
  const folder = mkdtempSync(join(tmpdir(), "batchdock-bench-"));
  try {
    return await work((...names) => join(folder, ...names));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The same bytes at every run, which no compression shrinks. */
export function* seededBytes(size) {
  const stream = createCipheriv("aes-128-ctr", Buffer.alloc(16, 1), Buffer.alloc(16));
  for (let left = size; left > 0; left -= 1 << 20) yield stream.update(Buffer.alloc(Math.min(left, 1 << 20)));
}

export async function run([program, ...args], input = "") {
  const child = spawn(program, args);
  child.stdin.on("error", () => undefined).end(input);
  const [output, errors, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  assert.equal(status, 0, `${[program, ...args].join(" ")} ended with ${status}:\n${errors}${output.slice(0, 1000)}`);
  return { output, errors };
}

/** The memory is that of the largest process, by GNU time. */
export async function timeCommand(command, input) {
  const began = performance.now();
  const { output, errors } = await run(["/usr/bin/time", "-f", "%M", ...command], input);
  const seconds = (performance.now() - began) / 1000;
  return { seconds, output, peakMb: (Number(errors.trim().split("\n").at(-1)) * 1024) / 1e6 };
}

export function memoryOf(pid) {
  const status = readFileSync(`/proc/${pid}/status`, "utf8");
  const mb = (name) => (Number(new RegExp(`${name}:\\s*(\\d+)`).exec(status)[1]) * 1024) / 1e6;
  return { peakMb: mb("VmHWM"), nowMb: mb("VmRSS") };
}

export async function until(isDone, what) {
  for (const giveUpAt = Date.now() + 600_000; !(await isDone()); await delay(20))
    assert(Date.now() < giveUpAt, `Gave up waiting for ${what}.`);
}

/** Runs the contenders alternately for several rounds, and returns their median times and their highest peaks. */
export async function sideBySide(contenders) {
  const runs = contenders.map(() => []);
  for (let round = 0; round < RUNS; round++) {
    for (const [index, contender] of contenders.entries()) {
      // So that none pays for what the last one left unwritten.
      execFileSync("sync");
      runs[index].push(await contender(round));
    }
  }
  return runs.map((all) => {
    const times = all.map(({ seconds }) => seconds);
    const peakMb = Math.max(...all.map((each) => each.peakMb ?? 0));
    return { seconds: median(times), fastest: Math.min(...times), slowest: Math.max(...times), peakMb };
  });
}

export function describe({ seconds, fastest, slowest, peakMb }) {
  const memory = peakMb > 0 ? `, ${peakMb.toFixed(0)} MB` : "";
  return `${seconds.toFixed(2)} s (${fastest.toFixed(2)} to ${slowest.toFixed(2)})${memory}`;
}

export function printRatio(label, ours, peers) {
  console.log(`  ${label}: ${describe(ours)}`);
  for (const [name, peer] of Object.entries(peers))
    console.log(`    ${(ours.seconds / peer.seconds).toFixed(2)}× ${name}: ${describe(peer)}`);
}

/** `work` gives batchdock's median times, by what was timed. Growth is linear where the whole takes at most ten tenths. */
export async function atBothSizes(fullSize, work) {
  const tenth = await work(scaled(fullSize / 10));
  const whole = await work(scaled(fullSize));
  for (const [name, seconds] of Object.entries(whole))
    console.log(`  ${name}: ten times the size takes ${(seconds / tenth[name]).toFixed(1)} times as long`);
}
