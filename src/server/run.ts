import { setTimeout as delay } from "node:timers/promises";
import type { Logger } from "pino";
import { Clock } from "../system/clock.js";
import { tryLock } from "../site/lock.js";
import type { Site } from "../site/site.js";
import { askDaemon, type RunReport, type Work } from "../pipeline/control.js";

/** Sends work to the site's daemon, or else does it here under the site's lock. On PostgreSQL, it runs as one more node. */
export async function runOnSite(site: Site, work: Work, log: Logger, clock?: Clock): Promise<RunReport> {
  const runHere = async (): Promise<RunReport> => {
    const { Hub } = await import("../pipeline/hub.js");
    const hub = await Hub.open(site, clock ?? new Clock(), log);
    return hub.run(work).finally(() => hub.close());
  };
  if (site.isShared) return runHere();
  for (;;) {
    const lock = tryLock(site.paths.lock);
    if (lock) return runHere().finally(() => lock.release());
    const report = await askDaemon(site.paths, { work, clockOffsetMs: clock?.offsetMs });
    if (report) return report;
    // Another command holds the lock, or the daemon is starting or stopping.
    await delay(100);
  }
}
