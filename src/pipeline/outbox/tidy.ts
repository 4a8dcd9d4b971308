// Removes the files that the `retention` settings have given up. The job only queues this, so that no folder is walked
// inside its transaction. It works out what is old when its turn comes, and so is safe to repeat.
import { readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { DateTime } from "luxon";
import type { TidyDelivery } from "../../contract/delivery.js";
import { partnerIdOf } from "../../contract/queue-kinds.js";
import { expireAccessLogs } from "../../store/access-log-heads.js";
import { addAuditEntry } from "../../store/audit.js";
import { fromDbTime } from "../../system/clock.js";
import { unlessMissing } from "../../system/errors.js";
import type { PauseBarrier } from "../../system/pause-barrier.js";
import { plural } from "../../system/text.js";
import type { Leased } from "../runtime/leased.js";
import type { DeliveryStep } from "./delivery-step.js";
import { removeCollectedOutputs, removeOldMarkers } from "./tidy-mailbox.js";

/** How many of each kind of thing were removed. */
type Removed = Record<string, number>;

/** A partner's queue tidies its mailbox. Any other tidies the logs and the mail folder. */
export async function tidy(barrier: PauseBarrier, queue: string, step: DeliveryStep<TidyDelivery>): Promise<void> {
  const { leased } = step;
  const partnerId = partnerIdOf(queue);
  const removed = partnerId
    ? await tidyMailbox(leased, barrier, partnerId, fromDbTime(step.delivery.asOf))
    : await tidySite(leased);
  const what = Object.entries(removed).flatMap(([noun, count]) => (count > 0 ? plural(count, noun) : []));
  const detail = `Removed ${what.join(" and ")}${partnerId ? ` from the mailbox of ${partnerId}` : ""}.`;
  await step.finish(async (db) => {
    if (what.length > 0) await addAuditEntry(db, leased.site.keyring, { actor: "hub", action: "retention", detail });
  });
}

async function tidyMailbox(leased: Leased, barrier: PauseBarrier, partnerId: string, now: DateTime): Promise<Removed> {
  const { partners, retention } = leased.site.config;
  const partner = partners.get(partnerId);
  if (!partner) return {};
  const { collectedDays, markerDays } = retention;
  const mailbox = { leased, barrier, partner };
  return {
    "collected output": collectedDays ? await removeCollectedOutputs(mailbox, now.minus({ days: collectedDays })) : 0,
    marker: markerDays ? await removeOldMarkers(mailbox, now.minus({ days: markerDays })) : 0,
  };
}

/** Logs and mail are dated by the real clock, also in a sandbox. */
async function tidySite({ db, site }: Leased): Promise<Removed> {
  const { logDays, mailDays } = site.config.retention;
  const daysAgo = (days: number): DateTime<true> => DateTime.utc().minus({ days });
  const logs = logDays
    ? await db
        .transaction()
        .execute((open) => expireAccessLogs(open, site.keyring, site.paths.logs, daysAgo(logDays).toISODate()))
    : [];
  const mails = mailDays ? await mailsBefore(site.paths.mail, daysAgo(mailDays)) : [];
  for (const path of [...logs, ...mails]) await rm(path, { force: true });
  return { "access log": logs.length, mail: mails.length };
}

/** By the date in the name, which a restore keeps. Whatever else somebody has put there stays. */
async function mailsBefore(folder: string, before: DateTime): Promise<string[]> {
  const limit = before.toFormat("yyyyLLddHHmmssSSS");
  const names = (await unlessMissing(readdir(folder))) ?? [];
  return names.filter((name) => /^\d{17}-.+\.eml$/.test(name) && name < limit).map((name) => join(folder, name));
}
