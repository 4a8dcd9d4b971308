// Between its trigger and its claim, a batch is still within its sender's reach. A change to it then would lose a file.
import type { BigIntStats } from "node:fs";
import { lstat, readdir } from "node:fs/promises";
import { join } from "node:path";
import { hasSuffix, isTemporary, triggerSuffix } from "../../../contract/mailbox-names.js";
import { pathOf, type Location } from "../../mailbox/place.js";
import { byArrival, walk } from "../../../contract/mailbox-walk.js";
import type { SitePaths } from "../../../config/paths.js";
import { unlessMissing } from "../../../system/errors.js";
import { batchesAmong, closes, scanFolder } from "../scan/scan-mailbox.js";
import { identityOf, type Trigger } from "../../mailbox/trigger.js";

/** A claimed trigger stays until its marker replaces it, and by then files of the next batch may have its stem. */
export type IsClaimed = (trigger: Trigger) => boolean | Promise<boolean>;

export function isTrigger({ partner, folder, name }: Location): boolean {
  const suffix = folder.inbox && triggerSuffix(partner, folder.inbox);
  return suffix !== undefined && hasSuffix(name, suffix) && !(folder.inbox?.batchTrigger && name.includes("/"));
}

/** The name of what a trigger at this location closes. */
export function stemAt({ partner, folder, name }: Location): string {
  return name.slice(0, name.length - (triggerSuffix(partner, folder.inbox ?? {})?.length ?? 0));
}

function triggerAt(location: Location, stats: BigIntStats): Trigger | undefined {
  if (!isTrigger(location) || stats.isDirectory()) return undefined;
  return { name: location.name, stem: stemAt(location), identity: identityOf(stats), isEmpty: stats.size === 0n };
}

/** The trigger whose batch waits to be claimed, if this location is in that batch or is that trigger. */
export async function waitingTrigger(
  paths: SitePaths,
  location: Location,
  isClaimed: IsClaimed,
): Promise<Trigger | undefined> {
  const { partner, folder, name } = location;
  const { inbox } = folder;
  const suffix = inbox && triggerSuffix(partner, inbox);
  if (!inbox || !suffix || isTemporary(name)) return undefined;
  const at = (other: string): Location => ({ partner, folder, name: other });
  const isConcerned = (other: string): boolean =>
    isTrigger(at(other)) && (isTrigger(location) ? other === name : closes({ stem: stemAt(at(other)) }, inbox, name));

  // This runs for every upload, so it reads only the folders above the location, where a scan reads the whole inbox.
  for (const parent of inbox.batchTrigger ? [""] : parentsOf(name)) {
    const entries = (await unlessMissing(readdir(pathOf(paths, at(parent)), { withFileTypes: true }))) ?? [];
    const listed = entries.map((entry) => ({
      name: parent ? `${parent}/${entry.name}` : entry.name,
      isFolder: entry.isDirectory(),
    }));
    for (const concerned of listed.filter((entry) => isConcerned(entry.name))) {
      const stats = await unlessMissing(lstat(pathOf(paths, at(concerned.name)), { bigint: true }));
      const trigger = stats && triggerAt(at(concerned.name), stats);
      if (!trigger) continue;
      const alike = listed.filter((entry) => entry.name.startsWith(trigger.stem));
      const batch = batchesAmong(inbox, suffix, alike).get(trigger.name) ?? [];
      if ((await holdsFile(batch.map((other) => pathOf(paths, at(other))))) && !(await isClaimed(trigger)))
        return trigger;
    }
  }
  return undefined;
}

/**
 * True if a trigger is at this location, and no file has arrived for it since. Replacing that trigger would move a
 * waiting batch behind later ones, or close the next batch of its name at the first file.
 */
export async function isRepeatedTrigger(paths: SitePaths, location: Location, isClaimed: IsClaimed): Promise<boolean> {
  const { partner, folder, name } = location;
  const stats = isTrigger(location) && (await unlessMissing(lstat(pathOf(paths, location), { bigint: true })));
  const trigger = stats && triggerAt(location, stats);
  if (!trigger) return false;
  const found = await scanFolder(paths, partner, folder, { stem: trigger.stem });
  const present = found.find(({ entry }) => entry.name === name);
  if (!present) return false;
  const batch = [...present.payloads];
  for (const payload of present.payloads.filter((entry) => entry.stats.isDirectory()))
    for (const below of await walk(pathOf(paths, { ...location, name: payload.name }))) batch.push(below);
  if (batch.every((entry) => entry.stats.isDirectory())) return true;
  // The times identify the files of a next batch even if another node has claimed this one.
  return batch.every((entry) => byArrival(entry, present.entry) < 0) && !(await isClaimed(trigger));
}

/** For `a/b/c`: the inbox itself, `a` and `a/b`. */
function parentsOf(name: string): string[] {
  return name.split("/").map((_, depth, parts) => parts.slice(0, depth).join("/"));
}

async function holdsFile(paths: string[]): Promise<boolean> {
  for (const path of paths) {
    const stats = await unlessMissing(lstat(path));
    if (stats && !stats.isDirectory()) return true;
    const below = (stats && (await unlessMissing(readdir(path)))) ?? [];
    if (await holdsFile(below.map((name) => join(path, name)))) return true;
  }
  return false;
}
