import { setTimeout as delay } from "node:timers/promises";
import { statesOf } from "../ebt-data.js";
import { memoryOf, scaled } from "../measure.js";
import { processorSeconds } from "../postgres-server.js";
import { BenchSite } from "../site.js";

const MINUTES = 5;

/** Whole minutes on the real clock, so that each has a sweep and a tick. The console is up too. */
export function idle() {
  const partners = statesOf(scaled(2000)).map((partner) => ({ ...partner, pgpKey: "keys/hub.pub.asc" }));
  const minute = scaled(60);
  return BenchSite.withMany(partners, { sandbox: false }, async (site) => {
    const began = performance.now();
    const daemon = await site.serve();
    const startSeconds = (performance.now() - began) / 1000;
    await delay(scaled(30) * 1000);
    const shares = [];
    while (shares.length < MINUTES) {
      const before = processorSeconds(daemon.pid);
      await delay(minute * 1000);
      shares.push((100 * (processorSeconds(daemon.pid) - before)) / minute);
    }
    const mean = shares.reduce((sum, share) => sum + share) / MINUTES;
    const { nowMb, peakMb } = memoryOf(daemon.pid);
    await daemon.stop();
    console.log(`  ${partners.length} partners: ${mean.toFixed(2)}% of a core, ${nowMb.toFixed(0)} MB`);
    console.log(`    by minute: ${shares.map((share) => share.toFixed(2)).join(", ")}`);
    console.log(`    its start took ${startSeconds.toFixed(1)} s, with a peak of ${peakMb.toFixed(0)} MB`);
  });
}
