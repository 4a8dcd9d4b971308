import { rm } from "node:fs/promises";
import { join } from "node:path";
import { listEntries } from "../mailbox/walk.js";
import type { Site } from "../site/site.js";
import { makeFolder } from "../system/durable.js";

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;

/** Temporary files, and uploads that were cut off. A recent one may still be in use: by a backup, `submit` or another node. */
export async function clearLeftovers({ paths, isShared }: Site): Promise<void> {
  const clear = async (folder: string, graceMs: (name: string) => number): Promise<void> => {
    for (const { name, stats } of await listEntries(folder)) {
      const isOld = graceMs(name) === 0 || Date.now() - Number(stats.ctimeMs) > graceMs(name);
      if (isOld) await rm(join(folder, name), { recursive: true, force: true });
    }
  };
  await clear(paths.scratch, () => (isShared ? DAY_MS : 0));
  await clear(paths.snapshots, () => DAY_MS);
  await makeFolder(paths.uploads);
  await clear(paths.uploads, (name) => (isShared ? DAY_MS : name.startsWith("submit-") ? HOUR_MS : 0));
}
