import {
  CompiledQuery,
  expressionBuilder,
  sql,
  type Expression,
  type Insertable,
  type Kysely,
  type SqlBool,
} from "kysely";

/** Both databases allow some 32,000 parameters in a statement. This many keys leave room for the rest. */
export const KEYS_PER_QUERY = 1000;

const ROWS_PER_STATEMENT = 50;

/**
 * Inserts rows that all have the same columns. With `replaceOn`, a row replaces the one that has the same values in
 * those columns. The statement is built once for each size, as building it costs more than running it.
 */
export async function insertRows<Schema, Table extends keyof Schema & string>(
  db: Kysely<Schema>,
  table: Table,
  rows: readonly Insertable<Schema[Table]>[],
  replaceOn?: readonly (keyof Schema[Table] & string)[],
): Promise<void> {
  const columns = Object.keys(rows[0] ?? {});
  const records = rows as readonly Record<string, unknown>[];
  for (let start = 0; start < records.length;) {
    const count = records.length - start >= ROWS_PER_STATEMENT ? ROWS_PER_STATEMENT : 1;
    const parameters: unknown[] = [];
    for (const row of records.slice(start, start + count)) for (const column of columns) parameters.push(row[column]);
    await db.executeQuery(
      CompiledQuery.raw(insertSql(db as Kysely<AnySchema>, { table, columns, count, replaceOn }), parameters),
    );
    start += count;
  }
}

type AnySchema = Record<string, Record<string, unknown>>;

interface InsertShape {
  table: string;
  columns: string[];
  count: number;
  replaceOn: readonly string[] | undefined;
}

const statements = new Map<string, string>();

function insertSql(db: Kysely<AnySchema>, shape: InsertShape): string {
  const key = JSON.stringify(shape);
  const known = statements.get(key);
  if (known) return known;
  const { table, columns, count, replaceOn } = shape;
  const row = Object.fromEntries(columns.map((column) => [column, null]));
  let query = db.insertInto(table).values(Array.from({ length: count }, () => row));
  if (replaceOn) {
    const changed = columns.filter((column) => !replaceOn.includes(column));
    query = query.onConflict((conflict) =>
      conflict
        .columns(replaceOn)
        .doUpdateSet((eb) => Object.fromEntries(changed.map((column) => [column, eb.ref(`excluded.${column}`)]))),
    );
  }
  const compiled = query.compile().sql;
  statements.set(key, compiled);
  return compiled;
}

/** `column in (...)`, for a list that may be empty. */
export function isAmong(column: string, keys: readonly string[]): Expression<SqlBool> {
  const builder = expressionBuilder<AnySchema, string>();
  return keys.length > 0 ? builder(sql.ref(column), "in", keys) : builder.lit(false);
}

/** Reads a long result page by page. `fetchAfter` gives the rows that follow the one that it is handed. */
export async function* pages<Row>(fetchAfter: (last: Row | undefined) => Promise<Row[]>): AsyncGenerator<Row[]> {
  for (let rows = await fetchAfter(undefined); rows.length > 0; rows = await fetchAfter(rows.at(-1))) yield rows;
}
