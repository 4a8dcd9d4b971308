import { existsSync, readFileSync } from "node:fs";
import { totalmem } from "node:os";

const LIMITS = "/proc/self/limits";

/** The smallest of the machine's memory, the container's or systemd unit's limit, and `ulimit -d`. */
export function memoryLimit(): number {
  const dataLimit = existsSync(LIMITS) ? /^Max data size +(\d+)/m.exec(readFileSync(LIMITS, "utf8"))?.[1] : undefined;
  return Math.min(...[totalmem(), process.constrainedMemory(), Number(dataLimit)].filter((bytes) => bytes > 0));
}
