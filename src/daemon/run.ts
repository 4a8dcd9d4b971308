import { setTimeout as delay } from "node:timers/promises";
import type { Logger } from "pino";
import { Clock } from "../schedule/clock.js";
import { tryLock } from "../site/lock.js";
import type { Site } from "../site/site.js";
import { askDaemon, type RunReport } from "./control.js";

/** Hands a job to the site's daemon, or else does it here under the site's lock. */
export async function runOnSite(site: Site, job: string, log: Logger, clock?: Clock): Promise<RunReport> {
  for (;;) {
    const lock = tryLock(site.paths.lock);
    if (lock) {
      try {
        const { Hub } = await import("./hub.js");
        const hub = await Hub.open(site, clock ?? new Clock(), log);
        return await hub.run(job).finally(() => hub.close());
      } finally {
        lock.release();
      }
    }
    const report = await askDaemon(site.paths, { job, clockOffsetMs: clock?.offsetMs });
    if (report) return report;
    // Another command holds the lock, or the daemon is starting or stopping.
    await delay(100);
  }
}
