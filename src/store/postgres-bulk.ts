import { CompiledQuery } from "kysely";

type Row = Record<string, unknown>;

/** A row that has the same `key` as a stored one sets that one's `changed` columns. */
export interface Replacing {
  key: readonly string[];
  changed: readonly string[];
}

const quoted = (name: string): string => `"${name}"`;

/** PostgreSQL's text cannot hold a NUL, so it is replaced with the same symbol as in `storable`. */
const ESCAPES: Record<string, string> = { "\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r", "\0": "\u2400" };
const SPECIAL = /[\\\t\n\r\0]/;
const EACH_SPECIAL = new RegExp(SPECIAL, "g");

function copyValue(value: unknown): string {
  if (typeof value === "string")
    return SPECIAL.test(value) ? value.replace(EACH_SPECIAL, (special) => ESCAPES[special] ?? special) : value;
  if (typeof value === "number" || typeof value === "bigint") return String(value);
  if (value === null || value === undefined) return "\\N";
  if (value instanceof Uint8Array)
    return `\\\\x${Buffer.from(value.buffer, value.byteOffset, value.length).toString("hex")}`;
  throw new TypeError(`A value of the type ${typeof value} cannot be stored.`);
}

/** Keeps each string far below V8's maximum length, however many rows there are. */
const CHUNK_CHARACTERS = 1 << 18;

export function copyQuery(table: string, columns: string[], rows: readonly Row[]): CompiledQuery {
  const chunks: Buffer[] = [];
  let text = "";
  for (const row of rows) {
    let separator = "";
    for (const column of columns) {
      text += separator + copyValue(row[column]);
      separator = "\t";
    }
    text += "\n";
    if (text.length < CHUNK_CHARACTERS) continue;
    chunks.push(Buffer.from(text));
    text = "";
  }
  if (text !== "") chunks.push(Buffer.from(text));
  return CompiledQuery.raw(`copy ${quoted(table)} (${columns.map(quoted).join()}) from stdin`, chunks);
}

/** One statement with an array for each column. It may not change a row twice, so only a key's last row is sent. */
export function replaceQuery(
  table: string,
  columns: string[],
  rows: readonly Row[],
  { key, changed }: Replacing,
): CompiledQuery {
  const last = [...new Map(rows.map((row) => [key.map((column) => copyValue(row[column])).join("\t"), row])).values()];
  // `coalesce` gives each parameter the type of its column, which is known only to the server.
  const arrays = columns.map(
    (column, index) => `coalesce($${index + 1}, array[(null::${quoted(table)}).${quoted(column)}])`,
  );
  const changes = changed.map((column) => `${quoted(column)} = excluded.${quoted(column)}`);
  return CompiledQuery.raw(
    `insert into ${quoted(table)} (${columns.map(quoted).join()}) select * from unnest(${arrays.join()}) ` +
      `on conflict (${key.map(quoted).join()}) do update set ${changes.join()}`,
    columns.map((column) => last.map((row) => row[column])),
  );
}
