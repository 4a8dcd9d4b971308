// Finds and renames all that is stored under a partner's id.
import { sql } from "kysely";
import type { Db } from "./tables.js";

export type PartnerColumn = readonly [table: string, column: string];

/** They are read from the database, so that a new table cannot be forgotten. */
export async function columnsNamed(db: Db, names: string[]): Promise<PartnerColumn[]> {
  const tables = (await db.introspection.getTables()).filter(({ isView }) => !isView);
  return tables.flatMap((table) =>
    table.columns.filter(({ name }) => names.includes(name)).map(({ name }) => [table.name, name] as const),
  );
}

export async function hasRows(db: Db, columns: PartnerColumn[], id: string): Promise<boolean> {
  for (const [table, column] of columns) {
    const { rows } = await sql`select 1 from ${sql.id(table)} where ${sql.id(column)} = ${id} limit 1`.execute(db);
    if (rows.length > 0) return true;
  }
  return false;
}

/** Names of the form KIND/ID or KIND/ID/MORE. */
const PATHS: PartnerColumn[] = [
  ["counters", "name"],
  ["notices", "name"],
];

/** Names of the form "ID MORE". */
const WATCHES: PartnerColumn[] = [
  ["expectations", "name"],
  ["deadlines", "name"],
];

/** Call it in a transaction. Nothing may be stored under `to` yet. */
export async function renamePartner(db: Db, columns: PartnerColumn[], from: string, to: string): Promise<void> {
  for (const column of columns) await replaceValue(db, column, from, to);
  await replaceValue(db, ["problems", "link"], `/partners/${from}`, `/partners/${to}`);
  await replaceValue(db, ["site", "name"], `suspension/${from}`, `suspension/${to}`);
  await db
    .updateTable("outbox")
    .set({ delivery: sql`replace(delivery, ${`"partnerId":"${from}"`}, ${`"partnerId":"${to}"`})` })
    .where("lane", "=", `mailbox/${from}`)
    .execute();
  for (const kind of ["mailbox", "mail"])
    await replaceValue(db, ["outbox", "lane"], `${kind}/${from}`, `${kind}/${to}`);
  for (const column of PATHS) {
    for (const name of await valuesLike(db, column, `%/${from}%`)) {
      const [kind, id, ...more] = name.split("/");
      if (id === from) await replaceValue(db, column, name, [kind, to, ...more].join("/"));
    }
  }
  for (const column of WATCHES) {
    for (const name of await valuesLike(db, column, `${from} %`))
      if (name.startsWith(`${from} `)) await replaceValue(db, column, name, to + name.slice(from.length));
  }
}

async function replaceValue(db: Db, [table, column]: PartnerColumn, from: string, to: string): Promise<void> {
  await sql`update ${sql.id(table)} set ${sql.id(column)} = ${to} where ${sql.id(column)} = ${from}`.execute(db);
}

/** It may find too many, since an underscore in an id matches any character. */
async function valuesLike(db: Db, [table, column]: PartnerColumn, pattern: string): Promise<string[]> {
  const { rows } = await sql<{ value: string }>`select distinct ${sql.id(column)} as value from ${sql.id(table)}
    where ${sql.id(column)} like ${pattern}`.execute(db);
  return rows.map(({ value }) => value);
}
