import type { Site } from "../../../site/site.js";
import { pgpInventory, withDaysLeft, type PgpKeyInfo } from "../../../site/pgp-inventory.js";
import type { RequestContext } from "../request-context.js";
import { isTaken } from "../../../store/verdict.js";

export interface DayTotals {
  day: string;
  processed: number;
  /** Rejected, failed, or with nothing accepted. */
  refused: number;
  records: number;
  rejectedRecords: number;
}

const CHART_DAYS = 14;
const INVENTORY_MS = 10 * 60_000;

const inventories = new WeakMap<Site, { at: number; keys: Promise<PgpKeyInfo[]> }>();

/** Reading thousands of keys takes seconds, so a page may show those of ten minutes ago. */
export async function cachedPgpInventory(site: Site): Promise<PgpKeyInfo[]> {
  let known = inventories.get(site);
  if (!known || performance.now() - known.at > INVENTORY_MS) {
    // A key that cannot be read shows as an error of the work that needs it.
    known = { at: performance.now(), keys: pgpInventory(site.config, site.keys).catch(() => []) };
    inventories.set(site, known);
  }
  return (await known.keys).map(withDaysLeft);
}

/** Totals of received files, by the UTC day on which they last finished. */
export async function dailyTotals({ db, now }: RequestContext): Promise<DayTotals[]> {
  const days = Array.from({ length: CHART_DAYS }, (_, index) =>
    now.minus({ days: CHART_DAYS - 1 - index }).toFormat("yyyy-MM-dd"),
  );
  const totals = days.map((day) => ({ day, processed: 0, refused: 0, records: 0, rejectedRecords: 0 }));
  for (const row of await db.selectFrom("verdict_totals").selectAll().where("day", "in", days).execute()) {
    const total = totals[days.indexOf(row.day)];
    if (!total) continue;
    total[isTaken(row.verdict) ? "processed" : "refused"] += row.files;
    total.records += row.records;
    total.rejectedRecords += row.rejected;
  }
  return totals;
}
