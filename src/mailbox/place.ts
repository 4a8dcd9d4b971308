import { link, unlink, utimes } from "node:fs/promises";
import { dirname } from "node:path";
import type { Partner } from "../config/schema.js";
import type { Folder } from "../exchanges/exchange.js";
import type { SitePaths } from "../site/paths.js";
import { makeFolder, moveSynced, syncFolder } from "../system/durable.js";
import { codeOf } from "../system/errors.js";
import { isTemporary, queuedName, triggerSuffix } from "./names.js";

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
 * replaced, since its sender was told that it is kept: the newcomer queues behind it under a numbered name.
 */
export async function placeFile(paths: SitePaths, from: string, to: Location): Promise<string> {
  const target = pathOf(paths, to);
  await makeFolder(dirname(target));
  if (to.folder.inbox) {
    // The kernel's own stamps are too coarse to order two files that arrive together.
    lastStampMs = Math.max(Date.now(), lastStampMs + 1);
    await utimes(from, new Date(lastStampMs), new Date(lastStampMs));
  }
  if (!isFinal(to)) {
    await moveSynced(from, target);
    return target;
  }
  for (let place = 1; ; place++) {
    const path = place === 1 ? target : queuedName(target, place);
    try {
      await link(from, path);
    } catch (error) {
      if (codeOf(error) === "EEXIST") continue;
      throw error;
    }
    await unlink(from);
    await syncFolder(dirname(path));
    return path;
  }
}
