import { chmod, chown, readFile, realpath, rm, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { parseDocument, type Document } from "yaml";
import { decodeText } from "../../records/encodings.js";
import { moveSynced, randomId, writeSynced } from "../../system/durable.js";
import { rewriteYaml, type YamlGroup } from "../../system/yaml-rewrite.js";
import { tryLock } from "../lock.js";
import { Site } from "../site.js";
import { ConfigConflictError } from "./editable.js";

/**
 * Two concurrent changes would overwrite each other, so `change` gets the site as reloaded under a lock. It is a file
 * lock, which a cluster's filesystem must support, and it cannot be taken twice.
 */
export async function withConfigLock<Result>(root: string, change: (site: Site) => Promise<Result>): Promise<Result> {
  const known = await Site.load(root);
  const lockPath = join(known.paths.data, "config.lock");
  let lock = tryLock(lockPath);
  for (; !lock; lock = tryLock(lockPath)) await delay(25);
  try {
    return await change(await Site.load(root, known));
  } finally {
    lock.release();
  }
}

/** The site as an edit would make it, with all other lines as they were. Nothing is written yet. */
export function edited(site: Site, edit: (document: Document) => void): Site {
  const document = parseDocument(site.configText, { schema: "failsafe" });
  edit(document);
  return new Site(site.paths, rewriteYaml(site.configText, document.toJS({ maxAliasCount: 1000 }) as YamlGroup));
}

/** Replaces the file that batchdock.yaml is or links to, with the same owner and mode. The caller holds the lock. */
export async function saveConfig(before: Site, { configText }: Site): Promise<void> {
  const path = await realpath(before.paths.config);
  const { mode, uid, gid } = await stat(path);
  const temporary = join(dirname(path), `.${basename(path)}.${randomId()}.tmp`);
  try {
    await writeSynced(temporary, [Buffer.from(configText)], 0o600);
    // Only root can give a file away. Another user can still keep its group.
    await chown(temporary, uid, gid)
      .catch(() => chown(temporary, -1, gid))
      .catch(() => undefined);
    await chmod(temporary, mode);
    // An editor takes no lock.
    if (decodeText(await readFile(before.paths.config)) !== before.configText)
      throw new ConfigConflictError(`${before.paths.config} was edited meanwhile, so nothing was saved. Try again.`);
    await moveSynced(temporary, path);
  } finally {
    await rm(temporary, { force: true });
  }
}
