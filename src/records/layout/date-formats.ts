// The date and month formats that a layout may use.
import { isDate } from "../dates.js";

export const DATE_FORMATS = [
  ...(["CCYYMMDD", "MMDDCCYY", "DDMMCCYY", "YYMMDD", "MMDDYY"] as const),
  ...(["MM/DD/CCYY", "MM-DD-CCYY", "DD/MM/CCYY", "CCYY-MM-DD"] as const),
];
export const MONTH_FORMATS = ["CCYYMM", "MMCCYY", "YYMM", "MMYY", "CCYY-MM", "MM/CCYY"] as const;

/** A year of two digits is from 1950 to 2049. */
const CENTURY_PIVOT = "50";

const patterns = new Map<string, RegExp>();

/** Between separators, a month or a day may lack its leading zero. */
function patternOf(format: string): RegExp {
  const digits = /[-/]/.test(format) ? "\\d\\d?" : "\\d\\d";
  const source = format.replace(/CCYY|YY|MM|DD/g, (part) =>
    part.endsWith("Y") ? `(?<Y>\\d{${part.length}})` : `(?<${part.charAt(0)}>${digits})`,
  );
  const pattern = new RegExp(`^${source}$`);
  patterns.set(format, pattern);
  return pattern;
}

/** Returns CCYYMMDD. A month becomes its first day. */
export function readDate(format: string, text: string): string | undefined {
  if (format === "CCYYMMDD") return isDate(text) ? text : undefined;
  const { Y: year, M: month = "", D: day = "1" } = (patterns.get(format) ?? patternOf(format)).exec(text)?.groups ?? {};
  if (!year) return undefined;
  const century = year.length === 4 ? "" : year < CENTURY_PIVOT ? "20" : "19";
  const date = century + year + month.padStart(2, "0") + day.padStart(2, "0");
  return isDate(date) ? date : undefined;
}

/** Returns `undefined` if the format would change the date, as a two-digit year does to 1949. */
export function writeDate(format: string, ccyymmdd: string): string | undefined {
  const places: Record<string, [number, number]> = { CCYY: [0, 4], YY: [2, 4], MM: [4, 6], DD: [6, 8] };
  const text = format.replace(/CCYY|YY|MM|DD/g, (part) => ccyymmdd.slice(...(places[part] ?? [])));
  return readDate(format, text)?.startsWith(ccyymmdd.slice(0, 6)) ? text : undefined;
}

const DAY_MS = 86_400_000;

/** Days since 1970, so that dates can be compared and subtracted. */
export function dayNumber(ccyymmdd: string): number {
  const date = Number(ccyymmdd);
  return Date.UTC(Math.floor(date / 10_000), (Math.floor(date / 100) % 100) - 1, date % 100) / DAY_MS;
}

export function dateOfDay(day: number): Date {
  return new Date(day * DAY_MS);
}
