import type { BigIntStats } from "node:fs";

/** Identifies a file through renames, and tells it from a later one of the same name. A copy has another stamp. */
export function stampOf({ mtimeMs, size, ino }: BigIntStats): string {
  return `${mtimeMs}:${size}:${ino}`;
}

/** Whether a file could be a copy of the one that was stamped, as in a restored backup: the same size, and no older. */
export function mayBeCopyOf(original: string, copy: string): boolean {
  const [madeMs = 0, size] = original.split(":").map(Number);
  const [copiedMs = 0, copySize] = copy.split(":").map(Number);
  // Restoring a time can round it down.
  return size === copySize && copiedMs >= madeMs - 1;
}
