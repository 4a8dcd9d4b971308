import { stringify } from "csv-stringify/sync";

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
        ? stringify(rows, { columns, escape_formulas: true })
        : rows.map((row) => `${JSON.stringify(row)}\n`).join(""),
    );
  }
}
