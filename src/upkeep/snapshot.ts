// The part of a backup that only the holder of the site's lock can do: the mailboxes and the database as of one
// instant. Copied one after the other, a file that moved on in between would be in both or in neither.
import { constants } from "node:fs";
import { copyFile, link, mkdir, rm, writeFile } from "node:fs/promises";
import { dirname, join, relative } from "node:path";
import type { HubContext } from "../daemon/context.js";
import { folderOf } from "../exchanges/index.js";
import type { Intake } from "../intake/intake.js";
import { listEntries, walk } from "../mailbox/walk.js";
import type { Site } from "../site/site.js";
import { holdSqliteState } from "../store/sqlite-connection.js";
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

/** A copy of the folder without its database would only look like a backup. */
export function requireSqlite({ isShared }: Site): void {
  if (!isShared) return;
  throw new UserError(
    "backup and restore are for SQLite, and this site is on PostgreSQL. To back it up, stop every node, then run pg_dump and copy the site's folder. To restore it, put both back, and run batchdock sequences advance COUNT before any node starts.",
  );
}

/** Gives the folder that holds the snapshot, for the caller to copy and remove. Uploads go on meanwhile. */
export async function takeSnapshot({ site, gate }: HubContext, intake: Intake): Promise<string> {
  requireSqlite(site);
  const { paths, config } = site;
  const folder = join(paths.snapshots, randomId());
  const { entries, denied }: SnapshotList = { entries: [], denied: [] };

  const capture = async (top: string, mayLink: (path: string) => boolean): Promise<void> => {
    for (const { name, stats } of await walk(top, { mendNames: true, onDenied: (path) => denied.push(path) })) {
      const path = relative(paths.mailboxes, join(top, name));
      const [from, to] = [join(top, name), join(folder, "mailboxes", path)];
      if (stats.isFile()) {
        await mkdir(dirname(to), { recursive: true });
        const copy = (): Promise<void> => copyFile(from, to, constants.COPYFILE_FICLONE);
        if (!(await unlessMissing((mayLink(name) ? link(from, to).catch(copy) : copy()).then(() => true)))) continue;
      }
      if (stats.isFile() || stats.isDirectory())
        entries.push({ path, isFolder: stats.isDirectory(), changedMs: Number(stats.ctimeNs / 1000n) / 1000 });
    }
  };

  await mkdir(folder, { recursive: true, mode: 0o700 });
  try {
    const database = await gate.whileClosed(async () => {
      for (const { name: id, stats } of await listEntries(paths.mailboxes)) {
        if (id.startsWith(".") || !stats.isDirectory()) continue;
        const partner = config.partners.get(id);
        // A link would give a waiting file a new change time, and so a new place in the order.
        const isOutput = (name: string): boolean =>
          partner !== undefined && !folderOf(partner, name.split("/")[0] ?? "")?.inbox;
        await intake.exclusively(id, () => capture(paths.mailbox(id), isOutput));
      }
      for (const transit of [paths.claims, paths.outgoing]) await capture(transit, () => false);
      return holdSqliteState(paths.database);
    });
    await database.copyTo(join(folder, "batchdock.db"));
    await writeFile(join(folder, SNAPSHOT_LIST), JSON.stringify({ entries, denied }));
    return folder;
  } catch (error) {
    await rm(folder, { recursive: true, force: true });
    throw error;
  }
}
