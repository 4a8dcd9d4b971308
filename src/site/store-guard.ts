// A site must never start on the wrong database: it would reuse sequence numbers and accept duplicates.
// So a site on PostgreSQL saves its database's id in a file, and the database is checked against it when it is opened.
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { sql } from "kysely";
import { unsupportedParameters } from "../store/postgres-url.js";
import { openStore } from "../store/store.js";
import type { Db } from "../store/tables.js";
import { randomId, writeWhole } from "../system/durable.js";
import { unlessMissing, UserError } from "../system/errors.js";
import { CHANGE_ACTION } from "./audit/record-changes.js";
import { waitForLock } from "./lock.js";
import type { SitePaths } from "../config/paths.js";
import type { Site } from "./site.js";

const STORE_ID = "store-id";

/** Marks a copy until the move has finished. No node uses such a copy, so it is safe to replace. */
export const UNFINISHED_MOVE = "unfinished-move";

export interface StoredSite {
  id: string | undefined;
  isUnfinished: boolean;
}

/** The site that a PostgreSQL database holds, if any. It need not have been migrated. */
export async function storedSiteOf(db: Db): Promise<StoredSite | undefined> {
  const { rows } = await sql`select from pg_attribute where attrelid = to_regclass('site')
    and attname in ('name', 'value')`.execute(db);
  const facts = rows.length === 2 ? await db.selectFrom("site").selectAll().execute() : [];
  if (facts.length === 0) return undefined;
  return {
    id: facts.find(({ name }) => name === STORE_ID)?.value,
    isUnfinished: facts.some(({ name }) => name === UNFINISHED_MOVE),
  };
}

/** Creates the id on first use. */
export async function storeIdOf(db: Db): Promise<string> {
  await db
    .insertInto("site")
    .values({ name: STORE_ID, value: randomId() })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
  return (await db.selectFrom("site").select("value").where("name", "=", STORE_ID).executeTakeFirstOrThrow()).value;
}

export async function boundStoreId(paths: SitePaths): Promise<string | undefined> {
  return (await unlessMissing(readFile(paths.postgresId, "utf8")))?.trim();
}

export function bindToStore(paths: SitePaths, id: string): Promise<void> {
  return writeWhole(paths.postgresId, [Buffer.from(`${id}\n`)]);
}

/** Comes before any migration, so that a database which is refused stays as it was. */
export async function checkStoreMatchesSite({ paths, database }: Site, db: Db): Promise<void> {
  const bound = await boundStoreId(paths);
  if (!("url" in database)) {
    if (bound === undefined) return;
    throw new UserError(
      `This site's data is in PostgreSQL, and database.url is not set. Set it again in ${paths.config}. To abandon that data, remove ${paths.postgresId}.`,
    );
  }
  if (bound === undefined) {
    // A site that is already on its database is not stopped for this. doctor reports it.
    const unsupported = unsupportedParameters(database.url);
    if (unsupported) throw new UserError(unsupported);
    await checkSqliteIsUnused(paths);
  }
  const storedSite = await storedSiteOf(db);
  if (storedSite?.isUnfinished)
    throw new UserError("A move to this database was interrupted. Run batchdock store move again.");
  if (bound !== undefined && storedSite?.id !== bound) {
    throw new UserError(
      `database.url names a database that ${storedSite ? "holds another site" : "is empty"}. Point it at this site's database, or restore this site's dump there. To abandon its data, remove ${paths.postgresId}.`,
    );
  }
}

async function checkSqliteIsUnused(paths: SitePaths): Promise<void> {
  if (!existsSync(paths.database)) return;
  const lock = await waitForLock(paths.lock);
  if (!lock) throw new UserError(`database.url is set, and a batchdock still runs on ${paths.database}. Stop it.`);
  const db = openStore({ path: paths.database });
  try {
    const tables = (await db.introspection.getTables()).map(({ name }) => name);
    const file = tables.includes("files") && (await db.selectFrom("files").select("id").limit(1).executeTakeFirst());
    // Accounts, and whatever else an operator makes.
    const action =
      tables.includes("audit") &&
      (await db
        .selectFrom("audit")
        .select("id")
        .where("actor", "!=", "hub")
        .where("action", "!=", CHANGE_ACTION)
        .limit(1)
        .executeTakeFirst());
    if (file || action) {
      throw new UserError(
        `database.url is set, and this site's data is still in ${paths.database}. Move it with batchdock store move URL, or remove the setting.`,
      );
    }
  } finally {
    await db.destroy().finally(() => lock.release());
  }
}
