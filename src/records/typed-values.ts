// Values as people type them and spreadsheets save them.
import { DateTime } from "luxon";
import type { Rule } from "./rules.js";

export const SPREADSHEET_DAMAGE = "Format the column as text, and fill it again from its source.";

export function parseFlag(text: string): boolean | undefined {
  return /^(y|yes|true|1)$/i.test(text) ? true : /^(n|no|false|0)$/i.test(text) ? false : undefined;
}

/** Reads ISO 8601. A time without an offset is in `zone`, unless a clock change makes it mean two instants or none. */
export function parseInstant(text: string, zone: string): DateTime | undefined {
  const [, date = "", time = "", offset] =
    /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?) ?(Z|[+-]\d\d(?::?\d\d)?)?$/i.exec(text) ?? [];
  const instant = DateTime.fromISO(`${date}T${time}${offset ?? ""}`, { zone: offset ? "utc" : zone });
  if (!instant.isValid || instant.year < 1900) return undefined;
  return offset || (instant.getPossibleOffsets().length === 1 && instant.hour === Number(time.slice(0, 2)))
    ? instant
    : undefined;
}

export function isScientific(text: string): boolean {
  return /^\d([.,]\d+)?e\+\d+$/i.test(text);
}

/** For an identifier that a spreadsheet may have taken for a number, and rounded. */
export function spreadsheetRule<Subject extends Record<string, string>>(field: keyof Subject & string): Rule<Subject> {
  return {
    code: "INVALID_VALUE",
    field,
    fails: (row) => isScientific(row[field] ?? ""),
    which: "has been turned into scientific notation by a spreadsheet",
    fix: SPREADSHEET_DAMAGE,
  };
}
