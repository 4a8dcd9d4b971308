import { resolve } from "node:path";
import type { Kysely } from "kysely";
import { Keyring } from "../crypto/keyring.js";
import { exchanges } from "../exchanges/index.js";
import { withConfigLock } from "../site/partners/change-config.js";
import type { Site } from "../site/site.js";
import { KEYS_PER_QUERY, pagesBy } from "../store/bulk.js";
import { findFile, storedParts } from "../store/files.js";
import { pipelineSealed, type SealedColumn } from "../store/migrations.js";
import { checkSiteKey, forgetOlderSealingKeys } from "../store/store.js";
import type { Db } from "../store/tables.js";
import { writeWhole } from "../system/durable.js";
import { messageOf, unlessMissing, UserError } from "../system/errors.js";

export const sealedColumns: SealedColumn[] = [...pipelineSealed, ...exchanges.flatMap(({ sealed = [] }) => sealed)];

function rewriteKeyFile(root: string, change: (text: string) => string): Promise<void> {
  return withConfigLock(root, async ({ config: { siteKey }, keys }) => {
    if ("env" in siteKey)
      throw new UserError(`The site key is in $${siteKey.env}. Put it in a file to rotate it, and then back.`);
    await writeWhole(resolve(root, siteKey.file), [Buffer.from(change(keys.secret(siteKey)))], 0o600);
  });
}

/** New data is sealed with the new key. A running daemon picks it up at its next task. */
export async function addSealingKey(site: Site, db: Db): Promise<void> {
  await checkSiteKey(db, site.keyring);
  await rewriteKeyFile(site.paths.root, (text) => Keyring.withNewKey(text));
  await checkSiteKey(db, site.keyring);
}

/** The caller holds the site's lock, because work in progress may still seal with an old key. */
export async function retireSealingKeys(site: Site, db: Db): Promise<void> {
  await checkSiteKey(db, site.keyring);
  const { errors } = await reseal(site, db);
  if (errors.length > 0)
    throw new UserError(`No key was retired, as some files could not be resealed:\n${errors.join("\n")}`);
  await forgetOlderSealingKeys(db, site.keyring);
  await rewriteKeyFile(site.paths.root, (text) => Keyring.withNewestKeyAlone(text));
}

/**
 * Reseals everything that an older key sealed. It is safe while a daemon runs, and can be interrupted and run again.
 */
export async function reseal(site: Site, db: Db): Promise<{ files: number; values: number; errors: string[] }> {
  const keyring = site.keyring.refreshed();
  const result = { files: 0, values: 0, errors: [] as string[] };
  for await (const page of storedParts(db)) {
    for (const part of page) {
      try {
        // A missing part needs no key. `doctor` reports it.
        if (!(await unlessMissing(site.vault.reseal(part)))) continue;
        result.files++;
        // Retention may have removed it meanwhile.
        if ((await findFile(db, part.file_id))?.purged_at) await site.vault.remove(part);
      } catch (error) {
        result.errors.push(`${part.file_id}: ${messageOf(error)}`);
      }
    }
  }
  for (const column of sealedColumns) result.values += await resealColumn(db as unknown as AnyDb, keyring, column);
  return result;
}

type AnyDb = Kysely<Record<string, Record<string, string | number | Uint8Array>>>;

async function resealColumn(db: AnyDb, keyring: Keyring, { table, key, column }: SealedColumn): Promise<number> {
  let count = 0;
  for await (const rows of pagesBy(
    db
      .selectFrom(table)
      .select([...key, column])
      .limit(KEYS_PER_QUERY),
    key,
  )) {
    const stale = rows.filter((row) => keyring.isSealedWithOlderKey(row[column] as Uint8Array));
    if (stale.length === 0) continue;
    await db.transaction().execute(async (transaction) => {
      for (const row of stale) {
        // The old value is in the condition, so a row that has changed since it was read is left alone.
        await transaction
          .updateTable(table)
          .set({ [column]: keyring.seal(keyring.unseal(row[column] as Uint8Array)) })
          .where((eb) => eb.and(row))
          .execute();
      }
    });
    count += stale.length;
  }
  return count;
}
