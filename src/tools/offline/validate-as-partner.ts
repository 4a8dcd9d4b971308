import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Checked } from "../../contract/exchange.js";
import { checkAsSent } from "../../pipeline/processing/dry-run.js";
import type { Site } from "../../site/site.js";
import { Scratch } from "../../store/scratch.js";
import { Clock } from "../../system/clock.js";
import { readAsItIs } from "./input.js";

/** The console's check, for a file on disk: with the hub's keys and limits, and the partner's settings and routes. */
export async function validateAsPartner(site: Site, partnerId: string, path: string): Promise<Checked> {
  const partner = site.partner(partnerId);
  const sent = await readAsItIs(path);
  const folder = await mkdtemp(join(tmpdir(), "batchdock-"));
  try {
    const context = { site, clock: site.rehearsalClock() ?? new Clock(), scratch: new Scratch(folder, site.keyring) };
    return await checkAsSent(context, partner, sent);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
