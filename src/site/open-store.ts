import { existsSync } from "node:fs";
import { storeAllDeferred } from "./accounts/console-writes.js";
import { exchangeMigrations, exchanges } from "../exchanges/index.js";
import { toDbTime, Clock } from "../system/clock.js";
import { jobs } from "./jobs.js";
import { checkSiteKey, migrate, needsMigration, openStore } from "../store/store.js";
import type { Db } from "../store/tables.js";
import { UserError } from "../system/errors.js";
import { tryLock } from "./lock.js";
import { noteDepartures } from "./owners/departures.js";
import type { Site } from "./site.js";
import { bindToStore, checkStoreMatchesSite, storeIdOf } from "./store-guard.js";
import { openEarlierProblems } from "./upgrade-problems.js";

/** For a command that only reads, and so needs no lock unless the store is older than this release. */
export async function readSiteStore<Result>(site: Site, read: (db: Db) => Promise<Result>): Promise<Result> {
  const db = openStore(site.database);
  try {
    await checkStoreMatchesSite(site, db);
    if (!site.isShared && !existsSync(site.paths.database)) throw new UserError(`${site.paths.database} is missing.`);
    const migrations = await exchangeMigrations();
    if (await needsMigration(db, migrations)) {
      if (site.isShared)
        throw new UserError("The database is older than this batchdock. Start a node of this version first.");
      const lock = tryLock(site.paths.lock);
      if (!lock) throw new UserError("An older batchdock is running on this site. Restart it with this version.");
      await migrate(db, migrations).finally(() => lock.release());
    }
    // With the wrong site key this waits for a later command, and what is not sealed can still be read.
    await openEarlierProblems(db, site, (site.rehearsalClock() ?? new Clock()).now()).catch((error: unknown) => {
      if (!(error instanceof UserError)) throw error;
    });
    // Reading must work for a user who may not write.
    await noteDepartures(db, site).catch(() => undefined);
    return await read(db);
  } finally {
    await db.destroy();
  }
}

/** Opens the store and brings it up to date. On SQLite the caller holds the site's lock, and on PostgreSQL nodes migrate one at a time. */
export async function openSiteStore(site: Site, clock: Clock): Promise<Db> {
  const db = openStore(site.database, { separateThread: true });
  try {
    await checkStoreMatchesSite(site, db);
    await migrate(db, await exchangeMigrations());
    await checkSiteKey(db, site.keyring);
    if (!site.isShared) await storeAllDeferred(db, site.keyring, site.paths.deferred);
    if (site.isShared && !existsSync(site.paths.postgresId)) await bindToStore(site.paths, await storeIdOf(db));
    for (const exchange of exchanges) await exchange.afterMigrations?.(db, site.config, clock.now());
    await openEarlierProblems(db, site, clock.now());
    // A job's cut-offs start when the job is first added to the site.
    await db
      .insertInto("jobs")
      .values(jobs.map(({ name }) => ({ name, last_cutoff: toDbTime(clock.now()) })))
      .onConflict((conflict) => conflict.doNothing())
      .execute();
    return db;
  } catch (error) {
    await db.destroy();
    throw error;
  }
}
