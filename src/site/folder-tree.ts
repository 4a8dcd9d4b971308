import { posix } from "node:path";
import type { Partner } from "../config/schema.js";
import type { Folder } from "../contract/exchange.js";
import { folderOf, roleOf } from "../exchanges/index.js";
import { oneOf } from "../system/text.js";

/** What a client's path may mean. `name` is the path below the folder, and is empty for the folder itself. */
export interface Place {
  folder: Folder;
  name: string;
}

const segmentsOf = (path: string): string[] => path.split("/").filter(Boolean);

function startsWith(path: string[], prefix: string[]): boolean {
  return prefix.every((name, index) => name.toLowerCase() === path[index]?.toLowerCase());
}

/**
 * The folders that a partner sees over SFTP. Each of its role's folders is at /NAME, or where `folderNames` puts it.
 * Two may share a path, and one may lie inside another. Paths are absolute, and folders match in any letter case.
 */
export class FolderTree {
  /** The deepest first. */
  private readonly mounts: { folder: Folder; at: string[] }[];

  constructor(private readonly partner: Partner) {
    this.mounts = roleOf(partner)
      .folders.map((folder) => ({ folder, at: segmentsOf(this.nameOf(folder)) }))
      .sort((a, b) => b.at.length - a.at.length);
  }

  /** What the partner calls a folder of its role. */
  nameOf({ name }: Pick<Folder, "name">): string {
    const named = Object.entries(this.partner.folderNames).find(([key]) => key.toLowerCase() === name.toLowerCase());
    return named?.[1] ?? name;
  }

  /** For operators, who need both names. */
  describe(folder: Pick<Folder, "name">): string {
    const seen = this.nameOf(folder);
    return seen === folder.name ? seen : `${folder.name} as ${seen}`;
  }

  namesOf(folders: Folder[]): string[] {
    return [...new Set(folders.map((folder) => this.nameOf(folder)))];
  }

  /**
   * `nearest` is in the folder that holds the path, or in each of those that share its name. `outer` is in the output
   * folders around that one, whose own subfolders it must not hide.
   */
  placesAt(path: string): { nearest: Place[]; outer: Place[] } {
    const segments = segmentsOf(path);
    const holding = this.mounts.filter(({ at }) => startsWith(segments, at));
    const depth = holding[0]?.at.length ?? 0;
    const placesIn = (mounts: typeof holding): Place[] =>
      mounts.map(({ folder, at }) => ({ folder, name: segments.slice(at.length).join("/") }));
    return {
      nearest: placesIn(holding.filter(({ at }) => at.length === depth)),
      outer: placesIn(holding.filter(({ at, folder }) => at.length < depth && !folder.inbox)),
    };
  }

  /** Whether the path is one of the folders, or on the way to one. The partner cannot change those. */
  isFixed(path: string): boolean {
    return this.mounts.some(({ at }) => startsWith(at, segmentsOf(path)));
  }

  /** The names of the fixed folders directly below a path. */
  fixedBelow(path: string): string[] {
    const segments = segmentsOf(path);
    const names = this.mounts.flatMap(({ at }) => (startsWith(at, segments) ? (at[segments.length] ?? []) : []));
    return [...new Map(names.map((name) => [name.toLowerCase(), name])).values()];
  }
}

export function* folderConflicts(partner: Partner): Generator<[setting: string, advice: string]> {
  const { folderNames, startFolder } = partner;
  const { folders } = roleOf(partner);
  const named = new Set<Folder>();
  for (const key of Object.keys(folderNames)) {
    const folder = folderOf(partner, key);
    if (!folder) yield [`folderNames.${key}`, `The hub's folders are ${folders.map(({ name }) => name).join(", ")}.`];
    else if (named.has(folder)) yield [`folderNames.${key}`, `Name ${folder.name} only once.`];
    else named.add(folder);
  }
  const tree = new FolderTree(partner);
  for (const archive of folders.filter(({ staysOnHub }) => staysOnHub)) {
    if (tree.placesAt(tree.nameOf(archive)).nearest.length > 1)
      yield ["folderNames", `Give ${archive.name} a path of its own, or its files would look like new outputs.`];
  }
  if (startFolder !== undefined && !tree.isFixed(startFolder)) {
    const paths = tree.namesOf(folders).map((name) => posix.resolve("/", name));
    yield ["startFolder", `Use a folder as the partner sees it: ${oneOf(paths)}, or one above.`];
  }
}
