import { setTimeout as delay } from "node:timers/promises";

const TIMEOUT_MS = 60_000;

/** Asks until `find` has an answer. After a minute it throws `failure`. */
export async function waitFor<Found>(find: () => Promise<Found | undefined>, failure: string): Promise<Found> {
  for (const deadline = Date.now() + TIMEOUT_MS; Date.now() < deadline; await delay(25)) {
    const found = await find();
    if (found !== undefined) return found;
  }
  throw new Error(failure);
}
