// The part of a backup that only the holder of the site's lock can do: copying the mailboxes and the database so that
// each file is in exactly one place. The pause barrier stops files from moving between the two. A file can move from a
// mailbox to a claim at any time, so each partner's mailbox and claims are listed together, under that mailbox's lock.
import { constants } from "node:fs";
import { copyFile, link, mkdir, rm, writeFile } from "node:fs/promises";
import { dirname, join, relative } from "node:path";
import { listDeferred, saveDeferred } from "../site/accounts/console-writes.js";
import type { PauseBarrier } from "../system/pause-barrier.js";
import { folderOf } from "../exchanges/index.js";
import { claimNames, partnersWithClaims } from "./intake/claim/claims.js";
import type { Intake } from "./intake/intake.js";
import { identityOf } from "./mailbox/trigger.js";
import { listEntries, walk, type Entry } from "../contract/mailbox-walk.js";
import type { Site } from "../site/site.js";
import { accessLogNames } from "../store/access-log-heads.js";
import { ThreadConnection } from "../store/sqlite-thread-connection.js";
import { randomId } from "../system/durable.js";
import { unlessMissing, UserError } from "../system/errors.js";

/** A path below `data/mailboxes`. Its change time is what orders waiting files. */
interface MailboxEntry {
  path: string;
  isFolder: boolean;
  changedMs: number;
}

export interface SnapshotList {
  entries: MailboxEntry[];
  /** Folders that could not be read. */
  denied: string[];
}

export const SNAPSHOT_LIST = "entries.json";
export const SNAPSHOT_DEFERRED = "deferred";
export const SNAPSHOT_LOGS = "logs";

/** A copy of the folder without its database would only look like a backup. */
export function requireSqlite({ isShared }: Site): void {
  if (!isShared) return;
  throw new UserError(
    "backup and restore are for SQLite, and this site is on PostgreSQL. To back it up, stop every node, then run pg_dump and copy the site's folder. To restore it, put both back, and run batchdock sequences advance COUNT before any node starts.",
  );
}

export interface SnapshotDeps {
  readonly site: Site;
  readonly barrier: PauseBarrier;
  readonly intake: Intake;
}

/** Returns the folder that holds the snapshot, for the caller to copy and remove. Uploads continue meanwhile. */
export async function takeSnapshot({ site, barrier, intake }: SnapshotDeps): Promise<string> {
  requireSqlite(site);
  const { paths } = site;
  const folder = join(paths.snapshots, randomId());
  const files = new MailboxCopy(site, join(folder, "mailboxes"));
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const database = new ThreadConnection({ path: paths.database });
  try {
    // The slow copying comes before the pause. During the pause, only files that have changed are copied again.
    for (const id of await partnersIn(site)) await files.copyAhead(id);
    await linkAccessLogs(site, join(folder, SNAPSHOT_LOGS));
    await barrier.whilePaused(async () => {
      // In this order, a write that is stored meanwhile is in both, and a receipt is never without its file.
      for (const write of await listDeferred(paths.deferred))
        await saveDeferred(join(folder, SNAPSHOT_DEFERRED), write);
      await database.holdState();
      for (const id of await partnersIn(site)) {
        const claims = await intake.exclusively(id, async () => {
          await files.addFolder(paths.mailbox(id));
          return claimNames(paths, id);
        });
        for (const name of claims) await files.addFolder(join(paths.claims, id, name));
      }
      await files.addFolder(paths.outgoing);
      await files.addFolder(paths.collections);
    });
    await database.copyTo(join(folder, "batchdock.db"));
    await writeFile(join(folder, SNAPSHOT_LIST), JSON.stringify(files.list));
    return folder;
  } catch (error) {
    await rm(folder, { recursive: true, force: true });
    throw error;
  } finally {
    await database.close();
  }
}

/** The database's copy lists these, and retention may remove one before it is copied. A link has the later lines too. */
async function linkAccessLogs({ paths }: Site, target: string): Promise<void> {
  await mkdir(target);
  // One that cannot be linked, as on another filesystem, is copied from its own place.
  for (const name of await accessLogNames(paths.logs))
    await link(join(paths.logs, name), join(target, name)).catch(() => undefined);
}

/** Includes partners that have been removed from the configuration. */
async function partnersIn({ paths }: Site): Promise<Set<string>> {
  const mailboxes = (await listEntries(paths.mailboxes)).filter(({ stats }) => stats.isDirectory());
  const ids = [...mailboxes.map(({ name }) => name), ...(await partnersWithClaims(paths))];
  return new Set(ids.filter((id) => !id.startsWith(".")));
}

/** Copies of files below `data/mailboxes`. Only those in the list belong to the snapshot. */
class MailboxCopy {
  readonly list: SnapshotList = { entries: [], denied: [] };
  /** By path, which version of the file the copy is of. */
  private readonly copied = new Map<string, string>();

  constructor(
    private readonly site: Site,
    private readonly target: string,
  ) {}

  async copyAhead(partnerId: string): Promise<void> {
    const { paths } = this.site;
    for (const top of [paths.mailbox(partnerId), join(paths.claims, partnerId)]) {
      // `addFolder` retries, and reports, a file that cannot be copied here.
      for (const entry of await walk(top, { onDenied: () => undefined }))
        if (entry.stats.isFile()) await this.copy(top, entry).catch(() => undefined);
    }
  }

  async addFolder(top: string): Promise<void> {
    const { entries, denied } = this.list;
    for (const entry of await walk(top, { fixNames: true, onDenied: (path) => denied.push(path) })) {
      const { name, stats } = entry;
      if (!stats.isDirectory() && !(stats.isFile() && (await this.copy(top, entry)))) continue;
      const changedMs = Number(stats.ctimeNs / 1000n) / 1000;
      entries.push({ path: this.pathOf(top, name), isFolder: stats.isDirectory(), changedMs });
    }
  }

  /** Returns false if the file has gone. */
  private async copy(top: string, { name, stats }: Entry): Promise<boolean> {
    const path = this.pathOf(top, name);
    // A link would give a waiting file a new change time, and so a new place in the order.
    const isLinked = this.isOutput(path);
    const version = `${isLinked ? stats.ino : identityOf(stats)}:${stats.size}:${stats.mtimeNs}`;
    if (this.copied.get(path) === version) return true;
    const [from, to] = [join(top, name), join(this.target, path)];
    await this.makeRoom(path);
    const copy = (): Promise<void> => copyFile(from, to, constants.COPYFILE_FICLONE);
    if (!(await unlessMissing((isLinked ? link(from, to).catch(copy) : copy()).then(() => true)))) return false;
    this.copied.set(path, version);
    return true;
  }

  /** Removes an earlier copy that is in the way. A file may have become a folder since then, or the reverse. */
  private async makeRoom(path: string): Promise<void> {
    for (let above = dirname(path); above !== "."; above = dirname(above))
      if (this.copied.delete(above)) await rm(join(this.target, above), { recursive: true, force: true });
    this.copied.delete(path);
    await rm(join(this.target, path), { recursive: true, force: true });
    await mkdir(dirname(join(this.target, path)), { recursive: true });
  }

  private isOutput(path: string): boolean {
    const [id = "", folder = ""] = path.split("/");
    const partner = this.site.config.partners.get(id);
    return partner !== undefined && !folderOf(partner, folder)?.inbox;
  }

  private pathOf(top: string, name: string): string {
    return relative(this.site.paths.mailboxes, join(top, name));
  }
}
