import type { Dirent } from "node:fs";
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import type { Partner } from "../../../config/schema.js";
import type { Folder, Inbox } from "../../../contract/exchange.js";
import { roleOf } from "../../../exchanges/index.js";
import {
  ENCRYPTION_SUFFIX,
  hasSuffix,
  isTemporary,
  MARKER_SUFFIX,
  triggerSuffix,
} from "../../../contract/mailbox-names.js";
import { byArrival, entriesNamed, listNames, type Entry, type Siblings } from "../../../contract/mailbox-walk.js";
import type { SitePaths } from "../../../config/paths.js";
import { identityOf, type Trigger } from "../../mailbox/trigger.js";

/** Something that a partner has sent: a file on its own, or a trigger with all that it closes. */
export interface Candidate {
  folder: Folder;
  /** The file whose arrival made this a candidate. */
  entry: Entry;
  /** Each becomes one arrival. */
  payloads: Entry[];
  trigger?: Trigger;
}

export interface ScanOptions {
  onDenied?: (path: string) => void;
  /** Return only the triggers that have this stem. */
  stem?: string;
  /** True for a trigger whose batch has been claimed. It is skipped unless it has new files. */
  isHeld?: (folderName: string, triggerName: string) => boolean;
  /** True for a folder with no known new upload. It is skipped if a marker has answered it. */
  isQuiet?: (folderName: string, below: string) => boolean;
}

/** Returns the candidates in order of arrival, by change time: a rename sets it, and no client can choose it. */
export async function scanMailbox(
  paths: SitePaths,
  partner: Partner,
  onDenied: (path: string) => void,
  options: ScanOptions = {},
): Promise<Candidate[]> {
  const found = await Promise.all(
    roleOf(partner).folders.map((folder) => scanFolder(paths, partner, folder, { ...options, onDenied })),
  );
  return found.flat().sort((a, b) => byArrival(a.entry, b.entry));
}

/** A cheap precheck: false if a scan would certainly find nothing. An error is left for the scan to report. */
export async function mayHoldCandidates(paths: SitePaths, partner: Partner): Promise<boolean> {
  for (const { name, inbox } of roleOf(partner).folders) {
    if (!inbox) continue;
    const entries = await readdir(paths.mailbox(partner.id, name), { withFileTypes: true }).catch(() => undefined);
    if (entries?.some((entry) => mayBeginCandidate(entry, partner, inbox)) ?? true) return true;
  }
  return false;
}

function mayBeginCandidate(entry: Dirent, partner: Partner, inbox: Inbox): boolean {
  const suffix = triggerSuffix(partner, inbox);
  return !suffix || hasSuffix(entry.name, suffix) || (entry.isDirectory() && !inbox.batchTrigger);
}

/** Works on names as far as it can, so that markers, claimed batches and files without a trigger cost no `lstat`. */
export async function scanFolder(
  paths: SitePaths,
  partner: Partner,
  folder: Folder,
  { onDenied = () => undefined, stem: wanted, isHeld, isQuiet }: ScanOptions = {},
): Promise<Candidate[]> {
  const { inbox } = folder;
  if (!inbox) return [];
  const path = paths.mailbox(partner.id, folder.name);
  const suffix = triggerSuffix(partner, inbox);
  const enters = (name: string, siblings: Siblings): boolean => {
    if (inbox.batchTrigger) return false;
    if (wanted !== undefined) return isWithin(name, wanted) || isWithin(wanted, name);
    return !(suffix && isAnswered(name, siblings, suffix) && isQuiet?.(folder.name, name));
  };
  const listed = await listNames(path, { fixNames: true, onDenied }, enters);
  const found = listed.filter(({ name, isFolder }) => !isTemporary(name) && (!isFolder || inbox.batchTrigger));
  if (!suffix) {
    const entries = await entriesNamed(
      path,
      found.map(({ name }) => name),
    );
    return entries.map((entry) => ({ folder, entry, payloads: [entry] }));
  }

  const stemOf = (name: string): string => name.slice(0, -suffix.length);
  const batches = batchesAmong(inbox, suffix, found);
  const batchOf = (trigger: string): string[] => batches.get(trigger) ?? [];
  const live = [...batches.keys()]
    .filter((name) => wanted === undefined || stemOf(name) === wanted)
    .filter((name) => batchOf(name).length > 0 || !isHeld?.(folder.name, name));
  const payloads = await entriesNamed(path, [...new Set(live.flatMap(batchOf))]);
  const byName = new Map(payloads.map((payload) => [payload.name, payload]));
  // A claim leaves its folder behind, empty. That is no batch if the correction comes as a zip.
  for (const name of live.map(batchOf).flatMap((batch) => (batch.length > 1 ? batch : [])))
    if (byName.get(name)?.stats.isDirectory() && (await isEmptyFolder(join(path, name)))) byName.delete(name);
  return (await entriesNamed(path, live)).map((entry) => {
    const { name, stats } = entry;
    const trigger = { name, stem: stemOf(name), identity: identityOf(stats), isEmpty: stats.size === 0n };
    const closed = batchOf(name).flatMap((payload) => byName.get(payload) ?? []);
    return { folder, entry, trigger, payloads: closed.sort(byArrival) };
  });
}

/** An error is left for the claim to report. */
async function isEmptyFolder(path: string): Promise<boolean> {
  return (await readdir(path).catch(() => undefined))?.length === 0;
}

/** Only at the top of an inbox: further down, a trigger above it may close its files. */
function isAnswered(folder: string, siblings: Siblings, suffix: string): boolean {
  const name = folder.toLowerCase();
  return (
    !name.includes("/") &&
    siblings.has(name + MARKER_SUFFIX.toLowerCase()) &&
    !siblings.has(name + suffix.toLowerCase())
  );
}

function isWithin(name: string, folder: string): boolean {
  return name === folder || name.startsWith(`${folder}/`);
}

/** The triggers in a listing, each with the names that it closes. A file that has its own trigger is left to that one. */
export function batchesAmong(
  inbox: Inbox,
  suffix: string,
  listed: { name: string; isFolder: boolean }[],
): Map<string, string[]> {
  const triggers = new Set(
    listed.filter(({ name, isFolder }) => !isFolder && hasSuffix(name, suffix)).map(({ name }) => name),
  );
  if (triggers.size === 0) return new Map();
  const stemOf = (trigger: string): string => trigger.slice(0, -suffix.length);
  const byStem = new Map([...triggers].map((trigger): [string, string[]] => [stemOf(trigger), []]));
  for (const { name } of listed) {
    if (triggers.has(name) || hasSuffix(name, MARKER_SUFFIX) || isTemporary(name)) continue;
    for (const stem of byStem.has(name) ? [name] : stemsClosing(inbox, name)) byStem.get(stem)?.push(name);
  }
  return new Map([...triggers].map((trigger) => [trigger, byStem.get(stemOf(trigger)) ?? []]));
}

export function closes({ stem }: Pick<Trigger, "stem">, inbox: Inbox | undefined, name: string): boolean {
  return stemsClosing(inbox, name).has(stem);
}

/**
 * `a.EOB` closes `a`, `a.zip` and `a.zip.pgp`. Outside batch folders it also closes `a.txt`, `a.txt.pgp`, `a.txt.gz`,
 * and the files in the folder `a`.
 */
function stemsClosing(inbox: Inbox | undefined, name: string): Set<string> {
  const stems = new Set([name]);
  for (const { index } of name.matchAll(/\//g)) stems.add(name.slice(0, index));
  const plainName = name.replace(ENCRYPTION_SUFFIX, "");
  if (inbox?.batchTrigger) return hasSuffix(plainName, ".zip") ? stems.add(withoutExtension(plainName)) : stems;
  for (const stem of [plainName, plainName.replace(/\.(gz|zip)$/i, "")]) stems.add(stem).add(withoutExtension(stem));
  return stems;
}

function withoutExtension(name: string): string {
  return name.replace(/\.[^./]*$/, "");
}
