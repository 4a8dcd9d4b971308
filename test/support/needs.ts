import { spawnSync } from "node:child_process";
import { appendFileSync, existsSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { describe, expect, it } from "vitest";

const referenceRoot = process.env.BATCHDOCK_REFERENCE && resolve(process.env.BATCHDOCK_REFERENCE);

/** A path in the folder of reference material, which is not part of the project. */
export const reference = (...path) => join(referenceRoot ?? "", ...path);

/** Debian's own, which has Debian's modules. */
export const PYTHON = "/usr/bin/python3";

function isPresent(need) {
  if (need === "BATCHDOCK_REFERENCE") return Boolean(referenceRoot) && existsSync(reference("samples"));
  if (need === "root") return process.getuid() === 0;
  return need.startsWith("/") ? existsSync(need) : spawnSync("sh", ["-c", `command -v ${need}`]).status === 0;
}

/** What may be missing even in CI. `.ci/run` sets it for someone who has no reference folder. */
const MAY_LACK = process.env.BATCHDOCK_MAY_LACK?.split(" ") ?? [];

/** A suite that needs programs, root or BATCHDOCK_REFERENCE. Without them it is skipped, or in CI it fails. */
export function describeWith(needs, name, body) {
  const missing = needs.filter((need) => !isPresent(need));
  if (missing.length === 0) return describe(name, body);
  const title = `${name} (needs ${missing.join(", ")})`;
  if (process.env.CI && missing.some((need) => !MAY_LACK.includes(need))) {
    return it(title, () => expect.fail(`CI lacks ${missing.join(", ")}.`));
  }
  const line = `${relative(".", expect.getState().testPath)}: ${title}`;
  if (process.env.BATCHDOCK_SKIP_LOG) appendFileSync(process.env.BATCHDOCK_SKIP_LOG, `${line}\n`);
  else console.warn(`Skipped ${line}`);
  it.skip(title);
}
