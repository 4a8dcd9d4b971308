// The folder on a partner's server that is pulled from. Names are paths below it.
import { posix } from "node:path";
import { movedTo, type Pull } from "../../../config/pull.js";
import { isHidden, MAX_DEPTH, MAX_NAME_BYTES } from "../../../contract/mailbox-names.js";
import { RemoteRefusal } from "../../sftp-client/remote-refusal.js";
import type { RemoteEntry, RemoteServer, RemoteStats } from "../../sftp-client/remote-server.js";

export interface FarEntry extends RemoteEntry {
  /** Why it cannot be fetched. */
  fault?: string;
}

/** All that a server tells of a file without sending it. */
export function versionOf({ size, modifiedAt }: RemoteStats): string {
  return `${size ?? ""}:${modifiedAt ?? ""}`;
}

export function isBelow(name: string, folder: string): boolean {
  return name.startsWith(`${folder}/`);
}

export class FarFolder {
  constructor(
    readonly server: RemoteServer,
    readonly pull: Pull,
  ) {}

  pathOf(name: string): string {
    return posix.join(this.pull.folder, name);
  }

  /** Enters only the folders that a trigger closes, since the others are the partner's own, such as an archive. */
  async list(triggerSuffix: string | undefined): Promise<FarEntry[]> {
    const top = await this.entriesIn("");
    if (!triggerSuffix) return top;
    const files = new Set(top.flatMap(({ name, kind }) => (kind === "file" ? name.toLowerCase() : [])));
    const below: FarEntry[][] = [];
    for (const entry of top) {
      const isClosed = entry.kind === "folder" && files.has((entry.name + triggerSuffix).toLowerCase());
      if (!isClosed || entry.fault || isHidden(entry.name)) continue;
      if (this.pull.after === "move" && this.pathOf(entry.name) === movedTo(this.pull)) continue;
      below.push(await this.walk(entry));
    }
    return [...top, ...below.flat()];
  }

  /** All that is below a folder. One that cannot be listed gets a `fault`. */
  async walk(folder: Pick<FarEntry, "name" | "fault">): Promise<FarEntry[]> {
    if (folder.name.split("/").length >= MAX_DEPTH) {
      folder.fault = `Folders nest at most ${MAX_DEPTH - 1} deep.`;
      return [];
    }
    let entries: FarEntry[] = await this.entriesIn(folder.name).catch((error: unknown) => {
      if (!(error instanceof RemoteRefusal)) throw error;
      folder.fault = error.message;
      return [];
    });
    for (const entry of entries.filter(({ kind, fault }) => kind === "folder" && !fault))
      entries = entries.concat(await this.walk(entry));
    return entries;
  }

  /** Its version at this moment, or `undefined` if it has gone. `listed` is its version in an earlier listing. */
  async currentVersion(name: string, listed: string): Promise<string | undefined> {
    const path = this.pathOf(name);
    try {
      const stats = await this.server.stat(path);
      const version = stats && versionOf(stats);
      if (!stats || version === listed || !listed.startsWith(`${stats.size ?? ""}:`)) return version;
    } catch (error) {
      if (!(error instanceof RemoteRefusal)) throw error;
    }
    // Some servers refuse to look at one file, and some give it another time than their listings do.
    const entry = (await this.server.list(posix.dirname(path))).find((found) => found.name === posix.basename(path));
    return entry && versionOf(entry);
  }

  private async entriesIn(folder: string): Promise<FarEntry[]> {
    const entries = await this.server.list(this.pathOf(folder));
    // A listing that is made while the folder changes may have a name twice.
    return [...new Map(entries.map((entry) => [entry.name, entry])).values()].map((entry) => ({
      ...entry,
      name: folder ? `${folder}/${entry.name}` : entry.name,
      fault: faultOfName(entry.name),
    }));
  }
}

/** A name that passes is safe as part of a path on this machine. Bytes that are not UTF-8 arrive as U+FFFD. */
function faultOfName(name: string): string | undefined {
  if (!/^\.{0,2}$|[\p{Cc}\\/\uFFFD]/u.test(name) && Buffer.byteLength(name) <= MAX_NAME_BYTES) return undefined;
  return `A name has at most ${MAX_NAME_BYTES} bytes of UTF-8, and no control character, slash or backslash.`;
}
