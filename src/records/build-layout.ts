import type { DateTime } from "luxon";
import type { Source } from "../system/bytes.js";
import { UserError } from "../system/errors.js";
import { oneOf } from "../system/text.js";
import { ControlTotals } from "./control-totals.js";
import { columnsOf, RAW } from "./convert-layout.js";
import { monthFirst, parseDate, parseMonth } from "./dates.js";
import { toSingleBytes } from "./encodings.js";
import { isNumeric, type Field } from "./field.js";
import { shown, type Finding } from "./findings.js";
import { frame, type Framing } from "./fixed-width.js";
import type { Layout } from "./layout.js";
import { parseDollars } from "./money.js";
import { FieldOverflow, type RecordLayout, type Values } from "./record-layout.js";
import { readTable, type TableRow } from "./table.js";
import { isScientific, SPREADSHEET_DAMAGE } from "./typed-values.js";

export interface BuildSettings extends Framing {
  header: Record<string, string>;
  now: DateTime;
  maxRecordBytes: number;
  report: (finding: Finding) => void;
}

/**
 * Writes rows as a file, and works out its trailer. A row that cannot be written is reported. A value that can be
 * written is, valid or not, since a tester needs faulty files too.
 */
export async function* rowsToFile(source: Source, layout: Layout, settings: BuildSettings): AsyncGenerator<Buffer> {
  const { report, maxRecordBytes } = settings;
  const headerRecord = layout.record("header");
  const totals = new ControlTotals(layout);
  let header: Values | undefined;
  let trailer: Values = {};
  let lines: string[] = [];
  const writeHeader = (given: Values): Values => {
    const values = {
      ...defaultsOf(headerRecord, settings.now),
      ...given,
      ...overridesOf(headerRecord, settings.header),
    };
    lines.push(headerRecord.write(values));
    return values;
  };

  // A misspelt column would leave its field blank in every record, so it is refused.
  const rows = readTable(
    source,
    { required: [], optional: columnsOf(layout) },
    { maxRecordBytes, strict: true, warn: report },
  );
  for await (const row of rows) {
    try {
      const record = recordOf(row, layout);
      const values = valuesOf(row, record);
      if (record === headerRecord && header)
        throw new FieldOverflow("The header must be the first row, and the only one.");
      header ??= writeHeader(record === headerRecord ? values : {});
      if (record.name === "trailer") trailer = values;
      if (record === headerRecord || record.name === "trailer") continue;
      lines.push(record.write(values));
      if (!totals.hasRoomFor(record.name, values))
        throw new FieldOverflow("With this row a total outgrows its field in the trailer. Split the rows here.");
      totals.add(record.name, values);
    } catch (error) {
      if (!(error instanceof FieldOverflow)) throw error;
      report({ severity: "error", code: "CANNOT_BUILD", line: row.line, message: error.message });
    }
    if (lines.length < 1000) continue;
    yield frame(lines, settings);
    lines = [];
  }
  header ??= writeHeader({});
  yield frame(
    [...lines, layout.record("trailer").write({ filler: trailer.filler, ...totals.trailerValues(header) })],
    settings,
  );
}

function recordOf({ values, fault }: TableRow<string>, layout: Layout): RecordLayout {
  if (fault) throw new FieldOverflow(fault);
  const name = (values.record || "detail").toLowerCase();
  const record = layout.records.find((candidate) => candidate.name.toLowerCase() === name);
  if (!record)
    throw new FieldOverflow(
      `record is ${shown(values.record ?? "")}. Use ${oneOf(layout.records.map((known) => known.name))}.`,
    );
  return record;
}

/** A blank cell gives blanks. A column that is not there gives zeros or blanks, by the field's type. */
function valuesOf({ values, given }: TableRow<string>, record: RecordLayout): Values {
  const result: Values = {};
  for (const field of record.fields) {
    const cell = values[field.name] ?? "";
    if (given.includes(field.name) && (cell !== "" || field.value === undefined))
      result[field.name] = valueOf(field, cell);
  }
  const stray = given.find((name) => name !== "record" && values[name] !== "" && !(name in result));
  if (stray) throw new FieldOverflow(`A ${record.name} record has no ${stray}.`);
  return result;
}

function valueOf(field: Field, cell: string): string | number {
  const text = cell.startsWith(RAW) ? cell.slice(RAW.length) : cell;
  const bytes = toSingleBytes(text);
  if (bytes.length !== text.length || bytes.split("?").length !== text.split("?").length) {
    throw new FieldOverflow(`${field.label} has a character that Windows-1252 lacks. Spell it without.`);
  }
  if (field.type === "bytes") return bytes;
  if (text !== cell) return isNumeric(field) ? text.padEnd(field.width) : text;
  if (isScientific(text))
    throw new FieldOverflow(`${field.label} is in a spreadsheet's scientific notation. ${SPREADSHEET_DAMAGE}`);
  if (text === "" || !isNumeric(field)) return text;
  const value = numberOf(field, text);
  if (value !== undefined) return value;
  const wanted =
    { cents: "dollars, such as 291.00", date: field.format ?? "CCYYMMDD", month: "CCYYMM" }[field.type as string] ??
    "digits";
  throw new FieldOverflow(`${field.label} ${field.personal ? "is not valid" : `is ${shown(text)}`}. Use ${wanted}.`);
}

function numberOf(field: Field, text: string): string | number | undefined {
  if (field.type === "cents") return parseDollars(text);
  // A short date is a spreadsheet's count of days, which leading zeros would not mend.
  const isShortDate = ["date", "month"].includes(field.type) && text.length < field.width && Number(text) > 0;
  if (/^\d+$/.test(text)) return isShortDate ? undefined : text;
  if (field.type === "month") return parseMonth(text);
  if (field.type === "time") return /^\d\d:\d\d:\d\d$/.test(text) ? text.replaceAll(":", "") : undefined;
  const date = field.type === "date" ? parseDate(text) : undefined;
  return date && field.format === "MMDDCCYY" ? monthFirst(date) : date;
}

function defaultsOf(header: RecordLayout, now: DateTime): Values {
  const byType: Partial<Record<string, string>> = { date: now.toFormat("yyyyMMdd"), time: now.toFormat("HHmmss") };
  return Object.fromEntries(
    header.fields.map((field) => [field.name, field.value ?? field.default ?? field.values?.[0] ?? byType[field.type]]),
  );
}

function overridesOf(header: RecordLayout, given: Record<string, string>): Values {
  try {
    const values = Object.fromEntries(
      Object.entries(given).map(([name, cell]) => [name, valueOf(header.field(name), cell)]),
    );
    header.write(values);
    return values;
  } catch (error) {
    const names = header.fields.filter(({ type }) => type !== "filler").map(({ name }) => name);
    throw new UserError(
      error instanceof FieldOverflow ? `--header: ${error.message}` : `--header takes ${oneOf(names)}.`,
    );
  }
}
