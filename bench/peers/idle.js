import { setTimeout as delay } from "node:timers/promises";
import { statesOf } from "../ebt-data.js";
import { memoryOf, scaled } from "../measure.js";
import { processorSeconds } from "../postgres-server.js";
import { BenchSite } from "../site.js";

/** Two whole minutes on the real clock, so that two sweeps and two ticks fall in them. The console is up too. */
export function idle() {
  const partners = statesOf(scaled(2000));
  const seconds = scaled(120);
  return BenchSite.withMany(partners, { sandbox: false }, async (site) => {
    const began = performance.now();
    const daemon = await site.serve();
    const startSeconds = (performance.now() - began) / 1000;
    await delay(scaled(30) * 1000);
    const before = processorSeconds(daemon.pid);
    await delay(seconds * 1000);
    const share = (processorSeconds(daemon.pid) - before) / seconds;
    const { nowMb, peakMb } = memoryOf(daemon.pid);
    await daemon.stop();
    console.log(`  ${partners.length} partners: ${(share * 100).toFixed(2)}% of a core, ${nowMb.toFixed(0)} MB`);
    console.log(`    its start took ${startSeconds.toFixed(1)} s, with a peak of ${peakMb.toFixed(0)} MB`);
  });
}
