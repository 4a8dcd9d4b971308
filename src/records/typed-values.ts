// Values as people type them and spreadsheets save them.
import type { Rule } from "./rules.js";

export const SPREADSHEET_DAMAGE = "Format the column as text, and fill it again from its source.";

export function parseFlag(text: string): boolean | undefined {
  return /^(y|yes|true|1)$/i.test(text) ? true : /^(n|no|false|0)$/i.test(text) ? false : undefined;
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
