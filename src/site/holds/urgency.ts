// How urgent a held file is, and when the operators are reminded of it.
import { DateTime } from "luxon";
import type { Hold } from "../../store/holds.js";
import { plural } from "../../system/text.js";

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const HOURS_BEFORE_DUE = [24, 12, 6, 2];
const OVERDUE_EVERY = 2 * HOUR;

export type Urgency = "ordinary" | "urgent" | "overdue";

export function urgencyOf(dueAt: string | undefined, now: DateTime): Urgency {
  const left = millisOf(dueAt) - now.toMillis();
  return left <= 0 ? "overdue" : left <= DAY ? "urgent" : "ordinary";
}

/** The latest time for a reminder that has come, in milliseconds. Before the first, it is the time of the hold. */
export function latestReminderTime(hold: Pick<Hold, "heldAt" | "preview">, now: DateTime): number {
  const [heldAt, due, at] = [Date.parse(hold.heldAt), millisOf(hold.preview?.firstDue?.at), now.toMillis()];
  const latestStep = (from: number, step: number): number => from + Math.floor(Math.max(0, at - from) / step) * step;
  if (at >= due) return latestStep(Math.max(due, heldAt), OVERDUE_EVERY);
  const nearing = HOURS_BEFORE_DUE.map((hours) => due - hours * HOUR).filter((time) => time <= at);
  return nearing.length > 0 ? Math.max(heldAt, ...nearing) : latestStep(heldAt, DAY);
}

/** Such as "in 6 hours" or "3 days ago". */
export function fromNow(instant: string, now: DateTime): string {
  return DateTime.fromISO(instant) > now ? `in ${timeBetween(instant, now)}` : `${timeBetween(instant, now)} ago`;
}

export function timeBetween(instant: string, now: DateTime): string {
  const hours = Math.abs(Date.parse(instant) - now.toMillis()) / HOUR;
  if (hours < 1) return "under an hour";
  return hours < 48 ? plural(Math.round(hours), "hour") : plural(Math.round(hours / 24), "day");
}

function millisOf(dueAt: string | undefined): number {
  return dueAt ? Date.parse(dueAt) : Infinity;
}
