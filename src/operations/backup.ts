import { chmod, readdir, readFile, rm } from "node:fs/promises";
import { dirname, join, relative, resolve } from "node:path";
import { keyFilesOf } from "../config/keys.js";
import { walkFiles } from "../contract/mailbox-walk.js";
import type { Site } from "../site/site.js";
import { storedParts } from "../store/files.js";
import { openStore } from "../store/store.js";
import { makeFolder, syncFolder, writeWhole } from "../system/durable.js";
import { unlessMissing, UserError } from "../system/errors.js";
import { reportProgress } from "../system/progress.js";
import { copyHashed, MANIFEST, manifestText, SAVED_CONFIG, type ManifestItem } from "./backup-manifest.js";
import {
  requireSqlite,
  SNAPSHOT_DEFERRED,
  SNAPSHOT_LIST,
  SNAPSHOT_LOGS,
  type SnapshotList,
} from "../pipeline/snapshot.js";

export interface BackupResult {
  files: number;
  /** What should be in the backup, and could not be read. */
  gaps: string[];
  warnings: string[];
}

export async function requireEmptyFolder(path: string): Promise<void> {
  if (((await unlessMissing(readdir(path))) ?? []).some((name) => name !== "lost+found")) {
    throw new UserError(`${path} is not empty, and nothing is ever overwritten. Choose a new folder.`);
  }
}

/**
 * `snapshot` asks the holder of the site's lock for one. The copying is done here, as the daemon may not be allowed to
 * write elsewhere.
 */
export async function backUp(
  site: Site,
  target: string,
  withKeys: boolean,
  snapshot: () => Promise<string>,
): Promise<BackupResult> {
  requireSqlite(site);
  if (/^(data|keys|layouts)(\/|$)/.test(relative(site.paths.root, resolve(target))))
    throw new UserError("A backup cannot go inside a folder that it copies.");
  await requireEmptyFolder(target);
  await makeFolder(target);
  await chmod(target, 0o700);
  const madeAt = new Date().toISOString();
  const taken = await snapshot();
  try {
    const backup = new Backup(site, target);
    await backup.addSnapshot(taken);
    await backup.addVault(join(taken, "batchdock.db"));
    await backup.addRest(withKeys);
    for (const folder of new Set(backup.items.map(({ path }) => dirname(join(target, path))))) await syncFolder(folder);
    await writeWhole(join(target, MANIFEST), manifestText({ version: 1, madeAt, hasKeys: withKeys }, backup.items));
    return { files: backup.items.filter(({ sha256 }) => sha256).length, warnings: backup.warnings, gaps: backup.gaps };
  } finally {
    await rm(taken, { recursive: true, force: true });
  }
}

class Backup {
  readonly items: ManifestItem[] = [];
  readonly warnings: string[] = [];
  readonly gaps: string[] = [];

  constructor(
    private readonly site: Site,
    private readonly target: string,
  ) {}

  async addSnapshot(taken: string): Promise<void> {
    await this.add(this.site.paths.database, join(taken, "batchdock.db"));
    for (const { name } of await walkFiles(join(taken, SNAPSHOT_DEFERRED)))
      await this.add(join(this.site.paths.deferred, name), join(taken, SNAPSHOT_DEFERRED, name));
    for (const { name } of await walkFiles(join(taken, SNAPSHOT_LOGS)))
      await this.add(join(this.site.paths.logs, name), join(taken, SNAPSHOT_LOGS, name));
    const { entries, denied } = JSON.parse(await readFile(join(taken, SNAPSHOT_LIST), "utf8")) as SnapshotList;
    for (const path of denied) this.gaps.push(`The hub may not read ${path}, so it is not in the backup.`);
    for (const { path, isFolder, changedMs } of entries.sort((a, b) => a.changedMs - b.changedMs)) {
      const inSite = join(this.site.paths.mailboxes, path);
      if (isFolder) await makeFolder(join(this.target, this.below(inSite)));
      if (isFolder) this.items.push({ path: this.below(inSite) });
      else await this.add(inSite, join(taken, "mailboxes", path), changedMs);
    }
  }

  /** A part is complete before the database lists it, and its content never changes, so it needs no snapshot. */
  async addVault(database: string): Promise<void> {
    const db = openStore({ path: database });
    const { vault } = this.site;

    try {
      for await (const page of storedParts(db)) {
        for (const part of page) {
          const wasCopied = await unlessMissing(this.add(vault.pathOf(part)).then(() => true));
          if (!wasCopied)
            this.gaps.push(`The vault lacks a part of the file ${part.file_id}, unless retention has just removed it.`);
        }
      }
    } finally {
      await db.destroy();
    }
  }

  /** The keys come last, so that they open whatever a rotation has sealed meanwhile. */
  async addRest(withKeys: boolean): Promise<void> {
    const { paths, config } = this.site;
    const wanted = new Set<string>();
    for (const folder of [paths.logs, paths.mail, paths.layouts, ...(withKeys ? [paths.keys] : [])]) {
      for (const { name } of await walkFiles(folder)) wanted.add(join(folder, name));
    }
    for (const path of withKeys ? keyFilesOf(config).map((file) => resolve(paths.root, file)) : []) {
      if (this.below(path).startsWith(".."))
        this.warnings.push(`${path} is outside the site, and is not in the backup.`);
      else wanted.add(path);
    }
    if (withKeys && "env" in config.siteKey)
      this.warnings.push(`The site key is in $${config.siteKey.env}, and is not in the backup.`);
    for (const { path } of this.items) wanted.delete(join(paths.root, path));
    for (const path of wanted) await unlessMissing(this.add(path));
    await this.add(join(paths.root, SAVED_CONFIG), paths.config);
  }

  private async add(inSite: string, from = inSite, changedMs?: number): Promise<void> {
    const path = this.below(inSite);
    this.items.push({ path, sha256: await copyHashed(from, join(this.target, path), 0o600), changedMs });
    reportProgress("files copied", this.items.length);
  }

  private below(inSite: string): string {
    return relative(this.site.paths.root, inSite);
  }
}
