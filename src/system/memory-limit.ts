import { existsSync, readFileSync } from "node:fs";
import { totalmem } from "node:os";

const LIMITS = "/proc/self/limits";

/** The least of the machine's memory, the container's or the unit's, and `ulimit -d`. */
export function memoryLimit(): number {
  const dataLimit = existsSync(LIMITS) ? /^Max data size +(\d+)/m.exec(readFileSync(LIMITS, "utf8"))?.[1] : undefined;
  return Math.min(...[totalmem(), process.constrainedMemory(), Number(dataLimit)].filter((bytes) => bytes > 0));
}
