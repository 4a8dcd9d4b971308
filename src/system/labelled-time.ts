import type { DateTime } from "luxon";
import { Memo } from "./memo.js";

const FORMAT = {
  year: "numeric",
  month: "2-digit",
  day: "2-digit",
  hour: "2-digit",
  minute: "2-digit",
  second: "2-digit",
  hourCycle: "h23",
  timeZoneName: "short",
} as const;

// A formatter takes far longer to make than to use, and a page shows hundreds of times.
const formatters = new Memo<Intl.DateTimeFormat>();

/** An instant for people to read, such as "2026-03-02 10:00 CST". Text is ISO 8601 with an offset. */
export function labelledTime(at: string | DateTime, zone: string, { seconds = false } = {}): string {
  const formatter = formatters.get(zone, () => new Intl.DateTimeFormat("en-US", { ...FORMAT, timeZone: zone }));
  const parts = formatter.formatToParts(typeof at === "string" ? new Date(at) : at.toJSDate());
  const part = (name: Intl.DateTimeFormatPartTypes): string => parts.find(({ type }) => type === name)?.value ?? "";
  const time = [part("hour"), part("minute"), ...(seconds ? [part("second")] : [])].join(":");
  return `${part("year")}-${part("month")}-${part("day")} ${time} ${part("timeZoneName")}`;
}

/** Such as "CST". */
export function zoneLabel(at: DateTime, zone: string): string {
  return labelledTime(at, zone).replace(/.* /, "");
}
