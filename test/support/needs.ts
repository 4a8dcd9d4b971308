import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, it } from "vitest";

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

/** A suite that needs programs, root or BATCHDOCK_REFERENCE. Without them it is skipped, or in CI fails. */
export function describeWith(needs, name, body) {
  const missing = needs.filter((need) => !isPresent(need)).join(", ");
  if (!missing) return describe(name, body);
  if (!process.env.CI) console.warn(`Skipped for lack of ${missing}: ${name}`);
  (process.env.CI ? it : it.skip)(`${name} (needs ${missing})`, () => {
    throw new Error(`CI lacks ${missing}.`);
  });
}
