// The counts that a state put on its reports, by cell. An error here is the operator's, and does not reject the file.
import { shown, type Finding } from "../../../../records/findings.js";
import { readTable } from "../../../../records/table/table.js";
import type { Source } from "../../../../system/bytes.js";
import { Refusal, UserError } from "../../../../system/errors.js";
import { oneOf } from "../../../../system/text.js";
import type { Group } from "./table.js";

const COLUMNS = { required: ["cell", "count"], optional: [] } as const;

/** Every group comes back with all of its cells or with none. */
export async function readReportedCounts(
  source: Source,
  groups: Group[],
  options: { maxRecordBytes: number; warn: (finding: Finding) => void },
): Promise<Map<string, number>> {
  const cells = groups.flatMap((group) => group.cells.map(({ name }) => name));
  if (cells.length === 0) throw new UserError(`The table has no groups of cells to compare ${source.name} with.`);
  const counts = new Map<string, number>();
  const errorAt = (line: number | undefined, message: string): UserError =>
    new UserError(`${source.name}${line === undefined ? "" : `:${line}`}  ${message}`);

  try {
    const rows = readTable(source, COLUMNS, { ...options, strict: false, wholeRows: true });
    for await (const { line, values, readError } of rows) {
      if (readError) throw errorAt(line, readError);
      const cell = cells.find((name) => comparable(name) === comparable(values.cell));
      const count = parseCount(values.count);
      if (!cell) throw errorAt(line, `cell is ${shown(values.cell)}. Use ${oneOf(cells)}.`);
      if (count === undefined) throw errorAt(line, `count is ${shown(values.count)}. Use a whole number from 0 up.`);
      if (counts.has(cell)) throw errorAt(line, `${cell} appears twice. Give one count for the whole period.`);
      counts.set(cell, count);
    }
  } catch (error) {
    throw error instanceof Refusal ? errorAt(error.line, error.message) : error;
  }

  if (counts.size === 0) throw errorAt(undefined, "The file has no counts. Give a row for each cell.");
  for (const group of groups) {
    const missing = group.cells.map(({ name }) => name).filter((name) => !counts.has(name));
    if (missing.length > 0 && missing.length < group.cells.length)
      throw errorAt(undefined, `The group "${group.name}" lacks ${missing.join(", ")}. Give 0 for an empty cell.`);
  }
  return counts;
}

/** A word processor turns a hyphen into a dash. */
function comparable(cell: string): string {
  return cell.toUpperCase().replace(/[\s\p{Pd}]+/gu, "-");
}

/** Reads 1234, 1,234, 1 234 and 1234.00. Three digits after a point could be thousands, and are not read. */
function parseCount(text: string): number | undefined {
  const [, whole] = /^\+?(\d{1,12}|\d{1,3}(?:[,\s']\d{3}){1,3})(?:[.,]00?)?$/.exec(text) ?? [];
  return whole === undefined ? undefined : Number(whole.replace(/\D/g, ""));
}
