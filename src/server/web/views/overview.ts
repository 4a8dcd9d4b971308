import type { Site } from "../../../site/site.js";
import { plural } from "../../../system/text.js";
import {
  describeExpiry,
  expiringSoon,
  pgpInventory,
  withDaysLeft,
  type PgpKeyInfo,
} from "../../../site/pgp-inventory.js";
import { problemsOf } from "../../../operations/problems.js";
import type { RequestContext } from "../request-context.js";

export interface Concern {
  kind: "failed" | "unconfirmed" | "stuck" | "error" | "late" | "expired" | "expiring" | "rejected";
  text: string;
  href?: string;
}

export interface DayTotals {
  day: string;
  processed: number;
  /** Rejected or failed. */
  refused: number;
  records: number;
  rejectedRecords: number;
}

const CHART_DAYS = 14;
const MAX_OF_A_KIND = 5;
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

/** What needs an operator's attention, most serious first. */
export async function concernsOf({ db, config, now, web: { hub } }: RequestContext): Promise<Concern[]> {
  const { failed, unconfirmed, stuck, late } = await problemsOf(db, config);
  const since = now.minus({ days: 1 }).toISO() ?? "";
  const rejected = await db
    .selectFrom("files")
    .select("id")
    .where("status", "=", "rejected")
    .where("finished_at", ">=", since)
    .limit(100)
    .execute();
  const keys = expiringSoon(await cachedPgpInventory(hub.site));
  return [
    ...failed.slice(0, MAX_OF_A_KIND).map(({ id, name, partner }): Concern => ({
      kind: "failed",
      text: `${name} from ${partner} could not be processed`,
      href: `/files/${id}`,
    })),
    ...(failed.length > MAX_OF_A_KIND
      ? [{ kind: "failed", text: "More files have failed", href: "/files?status=failed" } as const]
      : []),
    ...unconfirmed.slice(0, MAX_OF_A_KIND).map(({ id, name, partner }): Concern => ({
      kind: "unconfirmed",
      text: `${name} was pushed to ${partner}, and it is not known whether it arrived`,
      href: `/files/${id}`,
    })),
    ...stuck.map(({ lane, waiting, fault }): Concern => {
      const [kind, to = "the operators"] = lane.split("/");
      const noun = { mail: "mail", webhook: "event" }[kind ?? ""] ?? "output";
      return {
        kind: "stuck",
        text: `${plural(waiting, noun)} for ${to} cannot be delivered. ${fault}`,
        href: kind === "mailbox" ? `/files?status=waiting&partner=${to}` : undefined,
      };
    }),
    ...hub.retries
      .current()
      .filter(({ kind }) => kind !== "delivery")
      .map(({ message }): Concern => ({ kind: "error", text: message })),
    ...late.map(({ partner, what, dueAt }): Concern => ({
      kind: "late",
      text: `No ${what} from ${partner}, which was due at ${dueAt.slice(0, 16).replace("T", " ")} UTC`,
      href: `/partners/${partner}`,
    })),
    ...keys.map((key): Concern => ({
      kind: key.daysLeft > 0 ? "expiring" : "expired",
      text: `A PGP key of ${key.partner?.id ?? "the hub"} ${describeExpiry(key)}`,
      href: key.partner && `/partners/${key.partner.id}`,
    })),
    ...(rejected.length > 0
      ? [
          {
            kind: "rejected",
            text: `${rejected.length === 100 ? "Over 99 files" : plural(rejected.length, "file")} rejected in the last 24 hours`,
            href: "/files?status=rejected",
          } as const,
        ]
      : []),
  ];
}

/** Totals of received files, by the UTC day on which they finished. */
export async function dailyTotals({ db, now }: RequestContext): Promise<DayTotals[]> {
  const days = Array.from({ length: CHART_DAYS }, (_, index) =>
    now.minus({ days: CHART_DAYS - 1 - index }).toFormat("yyyy-MM-dd"),
  );
  const totals = days.map((day) => ({ day, processed: 0, refused: 0, records: 0, rejectedRecords: 0 }));
  for (const row of await db
    .selectFrom("file_totals")
    .selectAll()
    .where("day", "in", days)
    .where("direction", "=", "in")
    .execute()) {
    const total = totals[days.indexOf(row.day)];
    if (!total) continue;
    total[row.status === "processed" ? "processed" : "refused"] += row.files;
    total.records += row.records;
    total.rejectedRecords += row.rejected;
  }
  return totals;
}
