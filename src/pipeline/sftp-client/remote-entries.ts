// Makes sense of a listing. SFTP lets a server leave out any attribute, and send any bytes as a name.
import { constants } from "node:fs";
import type { Attributes } from "ssh2";
import type { RemoteEntry, RemoteStats } from "./remote-server.js";

export interface ListedEntry {
  filename: string;
  /** A line as `ls -l` would print it. */
  longname: string;
  attrs: Partial<Attributes>;
}

const { S_IFMT, S_IFREG, S_IFDIR, S_IFLNK } = constants;
const TYPE_BY_LETTER: Record<string, number | undefined> = { "-": S_IFREG, d: S_IFDIR, l: S_IFLNK };

function typeOf({ mode = 0 }: Partial<Attributes>, longname = ""): number | undefined {
  return mode & S_IFMT || TYPE_BY_LETTER[/^(.)[-r][-w]/.exec(longname)?.[1] ?? ""];
}

export function statsOf(attrs: Partial<Attributes>, longname?: string): RemoteStats {
  const type = typeOf(attrs, longname) ?? S_IFREG;
  if (type !== S_IFREG && type !== S_IFDIR) return other("it is neither a file nor a folder");
  // A server that keeps no times sends zero.
  const modifiedAt = attrs.mtime ? attrs.mtime * 1000 : undefined;
  return { kind: type === S_IFDIR ? "folder" : "file", size: attrs.size, modifiedAt };
}

function other(why: string): RemoteStats {
  return { kind: "other", why };
}

/** `stat` follows links, and returns `undefined` where the server refuses. It is asked only what the listing lacks. */
export async function describeEntry(
  { filename, longname, attrs }: ListedEntry,
  stat: () => Promise<RemoteStats | undefined>,
): Promise<RemoteStats> {
  if (/^$|[/\0]/.test(filename)) return other("its name is not that of a file in this folder");
  // ssh2 has replaced the bytes, so the server would not know the name.
  if (filename.includes("\uFFFD")) return other("its name is not UTF-8");
  const type = typeOf(attrs, longname);
  if (type === S_IFLNK) {
    const target = (await stat()) ?? other("it is a link that leads nowhere");
    return target.kind === "folder" ? other("it is a link to a folder") : target;
  }
  const listed = statsOf(attrs, longname);
  const isComplete = listed.kind !== "file" || (type && attrs.size !== undefined && attrs.mtime !== undefined);
  return isComplete ? listed : ((await stat()) ?? listed);
}

export function oldestFirst(a: RemoteEntry, b: RemoteEntry): number {
  return (a.modifiedAt ?? 0) - (b.modifiedAt ?? 0) || (a.name < b.name ? -1 : 1);
}
