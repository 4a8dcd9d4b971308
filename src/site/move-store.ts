// Moves a site from SQLite to PostgreSQL. The copy is committed with a mark that stops nodes from using it, and the mark
// is removed last. Until the site is bound to the copy, SQLite is authoritative and a rerun copies everything again.
// After that, a rerun only finishes the remaining steps.
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { sql } from "kysely";
import { isMap } from "yaml";
import { storeAllDeferred } from "./accounts/console-writes.js";
import { auditedChange } from "./audit/change-notes.js";
import { exchangeMigrations } from "../exchanges/index.js";
import { addAuditEntry } from "../store/audit.js";
import { copyStore, type CopiedTable } from "../store/copy.js";
import { unsupportedParameters } from "../store/postgres-url.js";
import { checkSiteKey, migrate, openStore } from "../store/store.js";
import type { Db } from "../store/tables.js";
import { makeFolder, moveSynced, writeWhole } from "../system/durable.js";
import { messageOf, unlessMissing, UserError } from "../system/errors.js";
import { edited, saveConfig, withConfigLock } from "./partners/change-config.js";
import { checkEditable } from "./partners/editable.js";
import { tryLock } from "./lock.js";
import type { SitePaths } from "../config/paths.js";
import type { Site } from "./site.js";
import { bindToStore, boundStoreId, storeIdOf, storedSiteOf, UNFINISHED_MOVE } from "./store-guard.js";

const URL_FILE = "keys/database.url";
const HAS_PASSWORD = /:\/\/[^@]*:.*@|password=/is;

export interface Move {
  /** Absent if an earlier run made the copy. */
  copied?: CopiedTable[];
  /** The SQLite file's new path, if this run renamed it. */
  sqlitePath?: string;
}

export async function moveStore(site: Site, url: string, actor: string): Promise<Move> {
  if (!/^postgres(ql)?:\/\/[^\r\n]*$/.test(url)) throw new UserError("Use a URL such as postgres://USER@HOST/NAME.");
  const unsupported = unsupportedParameters(url);
  if (unsupported) throw new UserError(unsupported);
  if (!namesUrl(site, url)) await checkEditable(site);
  const { paths } = site;
  const lock = tryLock(paths.lock);
  if (!lock) throw new UserError(`Another batchdock is running on the site in ${paths.root}. Stop it first.`);
  const target = openStore({ ...site.config.database, url });
  try {
    const bound = await boundStoreId(paths);
    const copied = bound === undefined ? await copyAndBind(site, target, url, actor) : undefined;
    if (bound !== undefined) {
      if ((await storedSiteOf(target))?.id !== bound)
        throw new UserError(
          "This site is on PostgreSQL already, in another database. Move that database with pg_dump.",
        );
      await writeUrl(paths, url, actor);
    }
    const sqlitePath = await renameSqliteFile(paths);
    await target.transaction().execute(async (db) => {
      const mark = await db.deleteFrom("site").where("name", "=", UNFINISHED_MOVE).returning("name").execute();
      if (mark.length > 0)
        await addAuditEntry(db, site.keyring, {
          actor,
          action: "store-move",
          detail: "Moved the store from SQLite to PostgreSQL.",
        });
    });
    return { copied, sqlitePath };
  } finally {
    await target.destroy().finally(() => lock.release());
  }
}

async function copyAndBind(
  { paths, config, keyring }: Site,
  target: Db,
  url: string,
  actor: string,
): Promise<CopiedTable[]> {
  if (!existsSync(paths.database)) throw new UserError(`${paths.database} is missing.`);
  const source = openStore({ path: paths.database, lockSeconds: config.database.lockSeconds });
  try {
    const migrations = await exchangeMigrations();
    await migrate(source, migrations);
    await checkSiteKey(source, keyring);
    await storeAllDeferred(source, keyring, paths.deferred);
    const id = await storeIdOf(source);
    await requireEmpty(target, id);
    await migrate(target, migrations).catch((error: unknown) => {
      throw error instanceof UserError
        ? error
        : new UserError(`${messageOf(error)}. Use an empty database that this user owns.`);
    });
    // Some commands write without the site's lock. This transaction keeps them out until the site has changed over.
    const copied = await source.transaction().execute(async (from) => {
      const tables = await target.transaction().execute(async (to) => {
        // Another site may have moved in since the first check.
        await sql`lock table site`.execute(to);
        await requireEmpty(to, id);
        const verified = await copyStore(from, to);
        await to.insertInto("site").values({ name: UNFINISHED_MOVE, value: id }).execute();
        return verified;
      });
      await writeUrl(paths, url, actor);
      await bindToStore(paths, id);
      return tables;
    });
    await sql`pragma wal_checkpoint(truncate)`.execute(source);
    return copied;
  } finally {
    await source.destroy();
  }
}

async function requireEmpty(target: Db, id: string): Promise<void> {
  const storedSite = await storedSiteOf(target);
  if (storedSite && !(storedSite.isUnfinished && storedSite.id === id))
    throw new UserError("That database already holds a site, and is never overwritten. Use an empty one.");
}

function writeUrl({ root }: SitePaths, url: string, actor: string): Promise<void> {
  return withConfigLock(root, async (site) => {
    if (namesUrl(site, url)) return;
    const isSecret = HAS_PASSWORD.test(url);
    if (isSecret) {
      await makeFolder(dirname(join(root, URL_FILE)));
      await writeWhole(join(root, URL_FILE), [Buffer.from(`${url}\n`)], 0o600);
    }
    const changed = edited(site, (document) => {
      const empty = document.get("database", true) as { comment?: string | null } | undefined;
      if (!isMap(empty))
        document.set("database", Object.assign(document.createNode({}), { commentBefore: empty?.comment }));
      document.setIn(["database", "url"], isSecret ? document.createNode({ file: URL_FILE }, { flow: true }) : url);
    });
    await auditedChange(site, actor, () => saveConfig(site, changed));
  });
}

/** A setting that gives this URL already, as from the environment, stays as the operator wrote it. */
function namesUrl({ config, keys }: Site, url: string): boolean {
  const setting = config.database.url;
  if (typeof setting !== "object") return setting === url && !HAS_PASSWORD.test(url);
  try {
    return keys.secret(setting) === url;
  } catch {
    return false;
  }
}

async function renameSqliteFile({ database, data }: SitePaths): Promise<string | undefined> {
  if (!existsSync(database)) return undefined;
  const renamed = join(data, `batchdock.moved-${new Date().toISOString().replace(/[-:]|\.\d+/g, "")}.db`);
  // The log is there only after a crash, or while a command still reads.
  for (const suffix of ["", "-wal", "-shm"]) await unlessMissing(moveSynced(database + suffix, renamed + suffix));
  return renamed;
}
