import { constants, type BigIntStats } from "node:fs";
import { DateTime } from "luxon";
import type { Attributes, FileEntry } from "ssh2";

/** Owners and modes on this machine are private, so every entry shows the same ones. */
export function attributesOf(stats: Pick<BigIntStats, "size" | "mtimeMs" | "isDirectory">): Attributes {
  const time = Math.max(0, Number(stats.mtimeMs / 1000n));
  const mode = stats.isDirectory() ? constants.S_IFDIR | 0o755 : constants.S_IFREG | 0o644;
  return { mode, uid: 0, gid: 0, size: Number(stats.size), atime: time, mtime: time };
}

export function isShown(stats: BigIntStats): boolean {
  return stats.isFile() || stats.isDirectory();
}

/** Some clients read a listing only from its `ls -l` line. */
export function listingEntry(filename: string, stats: BigIntStats, owner: string): FileEntry {
  const attrs = attributesOf(stats);
  const time = DateTime.fromSeconds(attrs.mtime, { zone: "utc", locale: "en-US" });
  const isRecent = Math.abs(Date.now() - time.toMillis()) < 180 * 86_400_000;
  const when = time.toFormat(isRecent ? "LLL dd HH:mm" : "LLL dd  yyyy");
  const mode = stats.isDirectory() ? "drwxr-xr-x" : "-rw-r--r--";
  return {
    filename,
    attrs,
    longname: `${mode}    1 ${owner} ${owner} ${String(attrs.size).padStart(12)} ${when} ${filename}`,
  };
}
