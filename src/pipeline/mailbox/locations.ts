import { realpath } from "node:fs/promises";
import { dirname, join, posix } from "node:path";
import type { Partner } from "../../config/schema.js";
import type { Right } from "../../contract/exchange.js";
import { MAX_DEPTH, MAX_NAME_BYTES } from "../../contract/mailbox-names.js";
import { folderOf, roleOf } from "../../exchanges/index.js";
import { pathOf, type Location } from "./place.js";
import type { SitePaths } from "../../config/paths.js";
import { unlessMissing } from "../../system/errors.js";
import { oneOf } from "../../system/text.js";
import { denied, failure, missing } from "./errors.js";

/** A client's path from the root of its mailbox. `..` stops at that root. */
export function normalise(path: string): string {
  return posix.resolve("/", path);
}

/** Returns `undefined` for the root. */
export function locate(partner: Partner, path: string): Location | undefined {
  const [first, ...below] = normalise(path).split("/").filter(Boolean);
  if (first === undefined) return undefined;
  const folder = folderOf(partner, first);
  if (!folder) throw missing();
  if (below.some((name) => /[\p{Cc}\\]/u.test(name) || Buffer.byteLength(name) > MAX_NAME_BYTES)) {
    throw failure(`A name has at most ${MAX_NAME_BYTES} bytes, and no control character or backslash`);
  }
  if (below.length > MAX_DEPTH) throw failure(`Folders nest at most ${MAX_DEPTH - 1} deep`);
  return { partner, folder, name: below.join("/") };
}

/** Like `locate`, but throws unless the path is inside a folder where the partner has the given right. */
export function locateFor(right: Right, partner: Partner, path: string): Location {
  const [first = "", second] = normalise(path).split("/").filter(Boolean);
  if (second !== undefined && folderOf(partner, first)?.rights.includes(right))
    return locate(partner, path) as Location;
  const folders = roleOf(partner).folders.flatMap(({ name, rights }) => (rights.includes(right) ? [name] : []));
  throw denied(folders.length > 0 ? `You can ${right} only inside ${oneOf(folders)}` : `You cannot ${right} here`);
}

/** The path on this machine. Symbolic links are never followed: SFTP makes none, but another program might. */
export async function realPathOf(paths: SitePaths, location: Location): Promise<string> {
  const path = pathOf(paths, location);
  if (!location.name.includes("/")) return path;
  const [folder, parent] = await Promise.all([
    realpath(pathOf(paths, { ...location, name: "" })),
    unlessMissing(realpath(dirname(path))),
  ]);
  const parentName = dirname(location.name);
  if (parent === undefined) await realPathOf(paths, { ...location, name: parentName });
  else if (parent.toLowerCase() !== join(folder, parentName).toLowerCase()) throw missing();
  return path;
}

export function shownPath({ folder, name }: Location): string {
  return posix.join("/", folder.name, name);
}
