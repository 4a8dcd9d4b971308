import { Kysely, Migrator, type Migration } from "kysely";
import type { PostgresTarget } from "./postgres-connection.js";
import { postgresDialect, type TransactionRules } from "./postgres-dialect.js";
import type { Keyring } from "../crypto/keyring.js";
import { messageOf, UserError } from "../system/errors.js";
import { pipelineMigrations } from "./migrations.js";
import type { SqliteFile } from "./sqlite-connection.js";
import { sqliteDialect } from "./sqlite-dialect.js";
import type { Db, Tables } from "./tables.js";

export type StoreTarget = SqliteFile | PostgresTarget;

export interface StoreOptions extends TransactionRules {
  /** Runs SQLite in a separate thread, so that no query blocks the caller's. */
  separateThread?: boolean;
}

export function openStore(target: StoreTarget, { separateThread = false, ...rules }: StoreOptions = {}): Db {
  return new Kysely<Tables>({
    dialect: "url" in target ? postgresDialect(target, rules) : sqliteDialect(target, separateThread),
  });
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
  if (error instanceof UserError) throw error;
  if (messageOf(error).includes("previously executed migration")) {
    throw new UserError(`A newer batchdock has upgraded this site's database (${messageOf(error)}). Run that version.`);
  }
  throw new Error(`The database could not be upgraded: ${messageOf(error)}`, { cause: error });
}

function keyChecks(keyring: Keyring): Map<string, string> {
  const ofSealingKeys = [...keyring.refreshed().checkValues()].map(
    ([id, value]) => [`key-check/${id}`, value] as const,
  );
  return new Map([["key-check", keyring.lookupHash("key-check")], ...ofSealingKeys]);
}

/** With another site's key, look-ups would find nothing and duplicates would pass. So it is refused at the start. */
export async function checkSiteKey(db: Db, keyring: Keyring): Promise<void> {
  const checks = keyChecks(keyring);
  const stored = await db.selectFrom("site").selectAll().where("name", "like", "key-check%").orderBy("name").execute();
  const wrong = stored.find(({ name, value }) => checks.get(name) !== value)?.name;
  if (wrong === "key-check") throw new UserError("siteKey is not the key that this site's data was sealed with.");
  if (wrong)
    throw new UserError(
      `siteKey lacks the sealing key ${wrong.replace(/\D+/, "")} that this site's data needs. Use the key file that was current when the data was written.`,
    );
  const fresh = [...checks]
    .filter(([name]) => !stored.some((row) => row.name === name))
    .map(([name, value]) => ({ name, value }));
  if (fresh.length > 0)
    await db
      .insertInto("site")
      .values(fresh)
      .onConflict((conflict) => conflict.doNothing())
      .execute();
}

export async function forgetOlderSealingKeys(db: Db, keyring: Keyring): Promise<void> {
  await db
    .deleteFrom("site")
    .where("name", "like", "key-check/%")
    .where("name", "!=", `key-check/${keyring.currentId}`)
    .execute();
}
