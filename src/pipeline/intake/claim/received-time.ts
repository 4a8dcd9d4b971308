import { DateTime } from "luxon";
import type { Site } from "../../../site/site.js";
import type { Clock } from "../../../system/clock.js";
import { walk } from "../../../contract/mailbox-walk.js";
import type { Candidate } from "../scan/scan-mailbox.js";

/**
 * The time of the claim, unless the day of receipt matters. Then it is when the last of the trigger and its files
 * arrived, which may have been while the hub was down. It uses change times, which no client can set.
 */
export async function receivedTime(
  site: Site,
  clock: Clock,
  partnerId: string,
  { folder, entry, payloads }: Candidate,
): Promise<DateTime> {
  // A sandbox's clock says nothing of a file's real age.
  if (!folder.inbox?.businessDaysIn || site.config.sandbox) return clock.now();
  let entries = [entry, ...payloads];
  for (const { name } of payloads.filter(({ stats }) => stats.isDirectory())) {
    // An unreadable folder fails the batch at the import, which reports the cause.
    const below = await walk(site.paths.mailbox(partnerId, folder.name, name)).catch(() => undefined);
    if (!below) return clock.now();
    entries = entries.concat(below);
  }
  const lastMs = entries.reduce((latest, { stats }) => Math.max(latest, Number(stats.ctimeMs)), 0);
  return DateTime.min(clock.now(), DateTime.fromMillis(lastMs + clock.offsetMs, { zone: "utc" }));
}
