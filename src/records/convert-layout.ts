// A fixed-width file as rows: each has `record`, which names its kind, and that record's fields as text.
import type { Source } from "../system/bytes.js";
import { Refusal } from "../system/errors.js";
import { isNumeric, type Field } from "./field.js";
import { readFixedWidth } from "./fixed-width.js";
import type { Layout } from "./layout.js";
import { decimalDollars } from "./money.js";
import type { Row } from "./record-layout.js";
import { isScientific } from "./typed-values.js";

/**
 * Marks a value that goes into its field exactly as it stands. It keeps a faulty number or leading blanks through a
 * round trip, and keeps a spreadsheet from running somebody's text as a formula.
 */
export const RAW = "raw:";

export function columnsOf(layout: Layout): string[] {
  const names = new Set(layout.records.flatMap(({ fields }) => fields.map(({ name }) => name)));
  const hasFiller = names.delete("filler");
  return ["record", ...names, ...(hasFiller ? ["filler"] : [])];
}

export async function* recordsToRows(
  source: Source,
  layout: Layout,
  { maxRecordBytes, forSpreadsheet }: { maxRecordBytes: number; forSpreadsheet: boolean },
): AsyncGenerator<Row[]> {
  const untagged = layout.records.find(({ name }) => name === "detail");
  for await (const lines of readFixedWidth(source, layout, { maxRecordBytes })) {
    yield lines.map(({ number, text, overlong }) => {
      const record = layout.recordOf(text) ?? untagged;
      if (!record) throw new Refusal("UNKNOWN_RECORD", "The record is of no type that this format has.", number);
      if (overlong)
        throw new Refusal("RECORD_LENGTH", `The record is ${overlong} characters long, not ${layout.length}.`, number);
      const values = record.read(text);
      const row: Row = { record: record.name };
      for (const field of record.fields) {
        const value = values[field.name] ?? "";
        if (field.type !== "filler" || value !== "") row[field.name] = cellOf(field, value, forSpreadsheet);
      }
      return row;
    });
  }
}

function cellOf(field: Field, value: string, forSpreadsheet: boolean): string {
  if (value === "") return field.value === undefined ? "" : RAW;
  if (!isNumeric(field))
    return /^(\s|raw:)/.test(value) || isScientific(value) || (forSpreadsheet && /^[=+\-@]/.test(value))
      ? RAW + value
      : value;
  if (value.length < field.width || !/^\d+$/.test(value)) return RAW + value;
  return field.type === "cents" ? decimalDollars(Number(value)) : value;
}
