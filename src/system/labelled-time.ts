import type { DateTime } from "luxon";

// A formatter takes far longer to make than to use, and a page shows hundreds of times.
const formatters = new Map<string, Intl.DateTimeFormat>();

function formatterOf(timeZone: string): Intl.DateTimeFormat {
  const formatter =
    formatters.get(timeZone) ??
    new Intl.DateTimeFormat("en-US", {
      timeZone,
      timeZoneName: "short",
      hourCycle: "h23",
      year: "numeric",
      month: "2-digit",
      day: "2-digit",
      hour: "2-digit",
      minute: "2-digit",
      second: "2-digit",
    });
  formatters.set(timeZone, formatter);
  return formatter;
}

/** An instant for people to read, such as "2026-03-02 10:00 CST". Text is ISO 8601 with an offset. */
export function labelledTime(at: string | DateTime, zone: string, { seconds = false } = {}): string {
  const parts = formatterOf(zone).formatToParts(typeof at === "string" ? new Date(at) : at.toJSDate());
  const part = (name: Intl.DateTimeFormatPartTypes): string => parts.find(({ type }) => type === name)?.value ?? "";
  const time = [part("hour"), part("minute"), ...(seconds ? [part("second")] : [])].join(":");
  return `${part("year")}-${part("month")}-${part("day")} ${time} ${part("timeZoneName")}`;
}
