import { link, lstat, unlink, utimes } from "node:fs/promises";
import { dirname } from "node:path";
import type { Partner } from "../../config/schema.js";
import type { Folder } from "../../contract/exchange.js";
import type { SitePaths } from "../../config/paths.js";
import { makeFolder, moveSynced, syncFolder } from "../../system/durable.js";
import { codeOf, unlessMissing } from "../../system/errors.js";
import { isTemporary, queuedName, triggerSuffix } from "../../contract/mailbox-names.js";

/** A place in a partner's mailbox. `name` is the path below the folder, and is blank for the folder itself. */
export interface Location {
  partner: Partner;
  folder: Folder;
  name: string;
}

export function pathOf(paths: SitePaths, { partner, folder, name }: Location): string {
  return paths.mailbox(partner.id, folder.name, name);
}

/** Whether a file at this place counts as sent, with no rename or trigger still to come. */
export function isFinal({ partner, folder, name }: Location): boolean {
  return folder.inbox !== undefined && !triggerSuffix(partner, folder.inbox) && !isTemporary(name);
}

let lastStampMs = 0;

/**
 * Moves a whole, synced file to its place, and gives the path where it landed. A file that counts as sent is never
 * replaced, since its sender was told that it is kept: the newcomer queues behind it under a numbered name. The exception
 * is `replaced`, the path of a file that the newcomer continues.
 */
export async function placeFile(paths: SitePaths, from: string, to: Location, replaced?: string): Promise<string> {
  const target = replaced ?? pathOf(paths, to);
  await makeFolder(dirname(target));
  if (to.folder.inbox) {
    // The kernel's own stamps are too coarse to order two files that arrive together.
    lastStampMs = Math.max(Date.now(), lastStampMs + 1);
    await utimes(from, new Date(lastStampMs), new Date(lastStampMs));
  }
  if (replaced !== undefined || !isFinal(to)) {
    await moveSynced(from, target);
    return target;
  }
  for (let place = 1; ; place++) {
    const path = place === 1 ? target : queuedName(target, place);
    if (await (dirname(from) === paths.uploads ? linkIfFree : renameIfFree)(from, path)) return path;
  }
}

/** Safe beside another process, such as `submit`. A crash leaves a second name only where it is cleared away. */
async function linkIfFree(from: string, to: string): Promise<boolean> {
  try {
    await link(from, to);
  } catch (error) {
    if (codeOf(error) === "EEXIST") return false;
    throw error;
  }
  await unlink(from);
  await syncFolder(dirname(to));
  return true;
}

/** Within a mailbox it must be one step: under two names, a file would be applied twice. */
async function renameIfFree(from: string, to: string): Promise<boolean> {
  if (await unlessMissing(lstat(to))) return false;
  await moveSynced(from, to);
  return true;
}
