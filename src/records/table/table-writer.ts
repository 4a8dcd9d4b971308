import { stringify } from "csv-stringify/sync";

/** A negative number begins as a formula may, and is none. */
function exceptNumbers(value: string): string | { value: string; escape_formulas: boolean } {
  return /^-\d+(\.\d+)?$/.test(value) ? { value, escape_formulas: false } : value;
}

/** CSV is made safe for a spreadsheet: a value that begins as a formula would gets an apostrophe before it. */
export async function* tableText(
  batches: AsyncIterable<object[]> | Iterable<object[]>,
  form: "jsonl" | "csv",
  columns: string[],
): AsyncGenerator<Buffer> {
  if (form === "csv") yield Buffer.from(stringify([columns]));
  for await (const rows of batches) {
    yield Buffer.from(
      form === "csv"
        ? stringify(rows, { columns, escape_formulas: true, quoted_match: /\r/, cast: { string: exceptNumbers } })
        : rows.map((row) => `${JSON.stringify(row)}\n`).join(""),
    );
  }
}
