// Copies a SQLite store into a PostgreSQL one with the same migrations, and verifies the copy. Both are in a transaction.
import { createHash } from "node:crypto";
import { sql, type Kysely } from "kysely";
import { messageOf, UserError } from "../system/errors.js";
import { reportProgress } from "../system/progress.js";
import { insertRows } from "./bulk.js";
import { storable } from "./postgres-connection.js";
import type { Db } from "./tables.js";

type Row = Record<string, unknown>;

interface Table {
  name: string;
  columns: string[];
}

export interface CopiedTable {
  name: string;
  rows: number;
}

const PAGE_ROWS = 2000;

/** Replaces what `to` holds. */
export async function copyStore(from: Db, to: Db): Promise<CopiedTable[]> {
  const tables = (await from.introspection.getTables())
    .filter(({ isView }) => !isView)
    .map(({ name, columns }) => ({ name, columns: columns.map((column) => column.name) }));
  // The transaction is idle while SQLite reads a table.
  await sql`set local idle_in_transaction_session_timeout = 0`.execute(to);
  const copied: CopiedTable[] = [];
  for (const table of tables) {
    reportProgress(`copying ${table.name}, tables done`, copied.length, tables.length);
    try {
      copied.push({ name: table.name, rows: await copyTable(from, to, table) });
    } catch (error) {
      throw new UserError(`The table ${table.name} could not be copied, so nothing was moved: ${messageOf(error)}`);
    }
  }
  return copied;
}

async function copyTable(from: Db, to: Db, table: Table): Promise<number> {
  await sql`truncate ${sql.id(table.name)}`.execute(to);
  for await (const rows of sqlitePages(from, table))
    await insertRows(to as unknown as Kysely<Record<string, Row>>, table.name, rows);
  await sql`analyze ${sql.id(table.name)}`.execute(to);

  const counted = await sql<{ count: number }>`select count(*) as count from ${sql.id(table.name)}`.execute(from);
  const count = counted.rows[0]?.count;
  const original = await digestOf(sqlitePages(from, table), table);
  const copy = await digestOf(postgresPages(to, table), table);
  if (copy.rows !== count) throw new Error(`it has ${count ?? 0} rows in SQLite, and ${copy.rows} in PostgreSQL.`);
  if (copy.sum !== original.sum) throw new Error("its rows read differently from PostgreSQL.");
  return copy.rows;
}

/** By rowid, since not every table has a key. */
async function* sqlitePages(db: Db, { name }: Table): AsyncGenerator<Row[]> {
  for (let after: unknown = Number.MIN_SAFE_INTEGER; ;) {
    const { rows } = await sql<Row>`select rowid as _rowid_, * from ${sql.id(name)}
      where rowid > ${after} order by rowid limit ${sql.lit(PAGE_ROWS)}`.execute(db);
    if (rows.length === 0) return;
    yield rows.map(({ _rowid_, ...row }) => {
      after = _rowid_;
      return row;
    });
  }
}

async function* postgresPages(db: Db, { name }: Table): AsyncGenerator<Row[]> {
  await sql`declare copied no scroll cursor for select * from ${sql.id(name)}`.execute(db);
  for (;;) {
    const { rows } = await sql<Row>`fetch ${sql.lit(PAGE_ROWS)} from copied`.execute(db);
    if (rows.length === 0) break;
    yield rows;
  }
  await sql`close copied`.execute(db);
}

/** The sum of the rows' hashes needs no order, and unlike an exclusive or it counts equal rows. */
async function digestOf(pages: AsyncIterable<Row[]>, { columns }: Table): Promise<{ rows: number; sum: bigint }> {
  const digest = { rows: 0, sum: 0n };
  const comparable = (value: unknown): unknown =>
    Buffer.isBuffer(value) ? [value.toString("base64")] : storable(value);
  for await (const rows of pages) {
    digest.rows += rows.length;
    for (const row of rows) {
      const text = JSON.stringify(columns.map((column) => comparable(row[column])));
      digest.sum += BigInt(`0x${createHash("sha256").update(text).digest("hex")}`);
    }
  }
  return digest;
}
