import { stringify } from "csv-stringify/sync";

/** A negative number starts like a formula, but must not be escaped. */
function exceptNumbers(value: string): string | { value: string; escape_formulas: boolean } {
  return /^-\d+(\.\d+)?$/.test(value) ? { value, escape_formulas: false } : value;
}

/** CSV is made safe for spreadsheets: a value that starts like a formula gets a leading apostrophe. */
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
