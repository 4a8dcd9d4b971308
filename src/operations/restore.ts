import { chmod, cp, readdir, rename, rm, stat, utimes } from "node:fs/promises";
import { dirname, join } from "node:path";
import { markRestored } from "../pipeline/outbox/restored.js";
import { SitePaths } from "../config/paths.js";
import { Site } from "../site/site.js";
import { makeFolder, syncFolder } from "../system/durable.js";
import { aboutFile, UserError } from "../system/errors.js";
import { reportProgress } from "../system/progress.js";
import { copyHashed, readManifest, SAVED_CONFIG, type ManifestItem } from "./backup-manifest.js";
import { requireEmptyFolder } from "./backup.js";
import { requireSqlite } from "../pipeline/snapshot.js";

/**
 * Creates a site in an empty folder, checking every file against the manifest. `prepare` may change it before it can be
 * served. Returns when the backup was made.
 */
export async function restore(
  backup: string,
  root: string,
  keys: string | undefined,
  prepare: (configPath: string) => Promise<void>,
): Promise<string> {
  // Check this first: for a PostgreSQL site, it is a more useful error than a missing manifest or a folder that is not
  // empty.
  for (const folder of [root, backup]) {
    const site = await Site.load(folder).catch(() => undefined);
    if (site) requireSqlite(site);
  }
  const { header, items } = await readManifest(backup);
  if (!header.hasKeys && !keys)
    throw new UserError("This backup was made without keys. Name the folder that has them with --keys.");
  if (keys && !(await aboutFile(keys, () => stat(keys))).isDirectory())
    throw new UserError("--keys takes the whole keys folder, and this is a file.");
  await requireEmptyFolder(root);
  const paths = new SitePaths(root);
  await makeFolder(paths.data);
  await chmod(paths.data, 0o750);
  try {
    for (const [index, item] of items.entries()) {
      await restoreItem(backup, paths.root, item);
      reportProgress("copying files", index + 1, items.length);
    }
    if (keys) await aboutFile(keys, () => cp(keys, paths.keys, { recursive: true }));
    await makeFolder(paths.keys);
    await chmod(paths.keys, 0o700);
    for (const folder of new Set(items.map(({ path }) => dirname(join(paths.root, path))))) await syncFolder(folder);
    await markRestored(paths);
    await prepare(join(paths.root, SAVED_CONFIG));
    // Until this rename, the folder is no site.
    await rename(join(paths.root, SAVED_CONFIG), paths.config);
    await syncFolder(paths.root);
    return header.madeAt;
  } catch (error) {
    for (const name of await readdir(paths.root))
      if (name !== "lost+found") await rm(join(paths.root, name), { recursive: true, force: true });
    throw error;
  }
}

async function restoreItem(backup: string, root: string, { path, sha256, changedMs }: ManifestItem): Promise<void> {
  const [from, to] = [join(backup, path), join(root, path)];
  if (!sha256) return makeFolder(to);
  const isInMailbox = changedMs !== undefined;
  const found = await aboutFile(from, () => copyHashed(from, to, isInMailbox ? 0o666 : 0o600));
  if (found !== sha256) throw new UserError(`${from} is damaged: it is not what was backed up. Nothing was restored.`);
  // Restores the order of arrival of waiting files that are written within one clock tick.
  if (isInMailbox) await utimes(to, changedMs / 1000, changedMs / 1000);
}
