// Rows of the table `site` that only a holder of the site's key can write. They say where each chain ends, since a
// chain that was cut short is still a valid chain.
import type { Keyring } from "../crypto/keyring.js";
import type { Db } from "./tables.js";

/** The last link of a chain. Links count from 1. */
export interface ChainEnd {
  position: number;
  chain: string;
}

/** Returns `undefined` if the row is missing, or was not written by `writeFact` with this key and name. */
export async function readFact<Value>(db: Db, keyring: Keyring, name: string): Promise<Value | undefined> {
  const row = await db.selectFrom("site").select("value").where("name", "=", name).executeTakeFirst();
  return row && (readSigned(keyring, name, row.value) as Value | undefined);
}

export async function writeFact(db: Db, keyring: Keyring, name: string, content: unknown): Promise<void> {
  const value = signed(keyring, name, content);
  await db
    .insertInto("site")
    .values({ name, value })
    .onConflict((conflict) => conflict.column("name").doUpdateSet({ value }))
    .execute();
}

export function signed(keyring: Keyring, name: string, content: unknown): string {
  const json = JSON.stringify(content);
  return `${keyring.auditHash("fact", name, json)} ${json}`;
}

export function readSigned(keyring: Keyring, name: string, text: string): unknown {
  const json = text.slice(text.indexOf(" ") + 1);
  return text === `${keyring.auditHash("fact", name, json)} ${json}` ? JSON.parse(json) : undefined;
}
