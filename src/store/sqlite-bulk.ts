import { CompiledQuery, sql, type Kysely, type RawBuilder } from "kysely";
import { Memo } from "../system/memo.js";
import type { Replacing } from "./postgres-bulk.js";

const ROWS_PER_STATEMENT = 50;
/** Building a statement costs more than running it. */
const statements = new Memo<string>();

interface Shape {
  table: string;
  /** The columns that have one value in all rows. Binding values is half of an insert's time, so these are bound once. */
  shared: string[];
  varying: string[];
  replacing: Replacing | undefined;
}

export async function insertOnSqlite<Schema>(
  db: Kysely<Schema>,
  table: string,
  columns: string[],
  rows: readonly Record<string, unknown>[],
  replacing: Replacing | undefined,
): Promise<void> {
  const first = rows[0] ?? {};
  const isShared = (column: string): boolean => rows.every((row) => row[column] === first[column]);
  // The list of rows needs at least one column.
  const shared = rows.length < ROWS_PER_STATEMENT ? [] : columns.filter(isShared).slice(0, columns.length - 1);
  const varying = columns.filter((column) => !shared.includes(column));
  const shape = { table, shared, varying, replacing };
  const name = JSON.stringify(shape);
  for (let start = 0; start < rows.length;) {
    const count = rows.length - start >= ROWS_PER_STATEMENT ? ROWS_PER_STATEMENT : 1;
    const parameters = shared.map((column) => first[column]);
    for (const row of rows.slice(start, start + count)) for (const column of varying) parameters.push(row[column]);
    const statement = statements.get(`${count} ${name}`, () => insertSql(shape, count).compile(db).sql);
    await db.executeQuery(CompiledQuery.raw(statement, parameters));
    start += count;
  }
}

function insertSql({ table, shared, varying, replacing }: Shape, count: number): RawBuilder<unknown> {
  const names = (columns: readonly string[]): RawBuilder<unknown> => sql.join(columns.map((column) => sql.id(column)));
  const row = `(${varying.map(() => "?").join()})`;
  const rows = sql.raw(`select ${"?, ".repeat(shared.length)}* from (values ${Array<string>(count).fill(row).join()})`);
  const target = sql`${sql.id(table)} (${names([...shared, ...varying])})`;
  // With `or fail`, SQLite needs no statement journal. The caller rolls its transaction back in any case.
  if (!replacing) return sql`insert or fail into ${target} ${rows}`;
  const changes = sql.join(replacing.changed.map((column) => sql`${sql.id(column)} = ${sql.id("excluded", column)}`));
  // Without a `where`, SQLite would take `on` for the start of a join.
  return sql`insert into ${target} ${rows} where true on conflict (${names(replacing.key)}) do update set ${changes}`;
}
