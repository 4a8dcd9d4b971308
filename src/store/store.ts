import { Kysely, Migrator, type Migration } from "kysely";
import type { Keyring } from "../crypto/keyring.js";
import { messageOf, UserError } from "../system/errors.js";
import { pipelineMigrations } from "./migrations.js";
import type { SqliteFile } from "./sqlite-connection.js";
import { sqliteDialect } from "./sqlite-dialect.js";
import type { Db, Tables } from "./tables.js";

/** With `ownThread`, no query blocks the thread that asks. */
export function openStore(file: SqliteFile, { ownThread = false } = {}): Db {
  return new Kysely<Tables>({ dialect: sqliteDialect(file, ownThread) });
}

type Migrations = Record<string, Migration>;

function migratorOf(db: Db, exchangeMigrations: Migrations): Migrator {
  const provider = { getMigrations: () => Promise.resolve({ ...pipelineMigrations, ...exchangeMigrations }) };
  // Each exchange numbers its own migrations, so a new one may sort before those that have run.
  return new Migrator({ db, provider, allowUnorderedMigrations: true });
}

export async function needsMigration(db: Db, exchangeMigrations: Migrations): Promise<boolean> {
  return (await migratorOf(db, exchangeMigrations).getMigrations()).some(({ executedAt }) => !executedAt);
}

export async function migrate(db: Db, exchangeMigrations: Migrations): Promise<void> {
  const { error } = await migratorOf(db, exchangeMigrations).migrateToLatest();
  if (!error) return;
  if (messageOf(error).includes("previously executed migration")) {
    throw new UserError(`A newer batchdock has upgraded this site's database (${messageOf(error)}). Run that version.`);
  }
  throw new Error(`The database could not be upgraded: ${messageOf(error)}`, { cause: error });
}

/** With another site's key, look-ups would find nothing and duplicates would pass. So it is refused at the start. */
export async function checkSiteKey(db: Db, keyring: Keyring): Promise<void> {
  const fact = { name: "key-check", value: keyring.lookupHash("key-check") };
  await db
    .insertInto("site")
    .values(fact)
    .onConflict((conflict) => conflict.doNothing())
    .execute();
  if (!(await isSiteKey(db, keyring)))
    throw new UserError("siteKey is not the key that this site's data was sealed with.");
}

export async function isSiteKey(db: Db, keyring: Keyring): Promise<boolean> {
  const kept = await db.selectFrom("site").select("value").where("name", "=", "key-check").executeTakeFirst();
  return kept?.value === keyring.lookupHash("key-check");
}
