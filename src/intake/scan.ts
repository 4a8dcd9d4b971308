import type { Dirent } from "node:fs";
import { readdir } from "node:fs/promises";
import type { Partner } from "../config/schema.js";
import type { Folder, Inbox } from "../exchanges/exchange.js";
import { roleOf } from "../exchanges/index.js";
import { ENCRYPTION_SUFFIX, hasSuffix, isTemporary, MARKER_SUFFIX, triggerSuffix } from "../mailbox/names.js";
import type { Location } from "../mailbox/place.js";
import { listEntries, walkFiles, type Entry } from "../mailbox/walk.js";
import type { SitePaths } from "../site/paths.js";
import { identityOf, type Trigger } from "./trigger.js";

/** Something that a partner has sent: a file on its own, or a trigger with all that it closes. */
export interface Candidate {
  folder: Folder;
  /** The file whose coming made this a candidate. */
  entry: Entry;
  /** Each becomes one arrival. */
  payloads: Entry[];
  trigger?: Trigger;
}

/** In the order that they came. A rename sets the change time, and unlike the modification time no client can. */
export async function scanMailbox(
  paths: SitePaths,
  partner: Partner,
  onDenied: (path: string) => void,
): Promise<Candidate[]> {
  const found = await Promise.all(
    roleOf(partner).folders.map((folder) => scanFolder(paths, partner, folder, onDenied)),
  );
  return found.flat().sort((a, b) => byArrival(a.entry, b.entry));
}

/** False where a scan would surely find nothing, at a fraction of its cost. A fault is left for the scan to report. */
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

function byArrival({ stats: a }: Entry, { stats: b }: Entry): number {
  return Number(a.ctimeNs - b.ctimeNs || a.mtimeNs - b.mtimeNs);
}

export async function scanFolder(
  paths: SitePaths,
  partner: Partner,
  folder: Folder,
  onDenied: (path: string) => void = () => undefined,
): Promise<Candidate[]> {
  const { inbox } = folder;
  if (!inbox) return [];
  const path = paths.mailbox(partner.id, folder.name);
  const options = { mendNames: true, onDenied };
  const suffix = triggerSuffix(partner, inbox);
  const { batchTrigger } = inbox;
  const found = batchTrigger
    ? await listEntries(path, options, (names) => triggersAndTheirBatches(names, batchTrigger))
    : await walkFiles(path, options);
  const entries = found.filter(({ name }) => !isTemporary(name));
  if (!suffix) return entries.map((entry) => ({ folder, entry, payloads: [entry] }));

  const isTrigger = ({ name, stats }: Entry): boolean => hasSuffix(name, suffix) && !stats.isDirectory();
  const data = entries.filter((entry) => !isTrigger(entry) && !hasSuffix(entry.name, MARKER_SUFFIX));
  const stems = new Set(entries.filter(isTrigger).map(({ name }) => name.slice(0, -suffix.length)));
  return entries.filter(isTrigger).map((entry) => {
    const { name, stats } = entry;
    const trigger = {
      name,
      stem: name.slice(0, -suffix.length),
      identity: identityOf(stats),
      isEmpty: stats.size === 0n,
    };
    const hasOwnTrigger = (payload: Entry): boolean => payload.name !== trigger.stem && stems.has(payload.name);
    const payloads = data.filter((payload) => closes(trigger, inbox, payload.name) && !hasOwnTrigger(payload));
    return { folder, entry, trigger, payloads: payloads.sort(byArrival) };
  });
}

/** Each answered batch leaves a folder and a marker until they are archived, and a look must not slow down with those. */
function triggersAndTheirBatches(names: string[], suffix: string): string[] {
  const stems = new Set(names.filter((name) => hasSuffix(name, suffix)).map((name) => name.slice(0, -suffix.length)));
  return names.filter((name) => hasSuffix(name, suffix) || stems.has(name));
}

/** A batch that has been taken leaves its trigger behind, so only files older than the trigger show that it waits. */
export async function isInClosedBatch(paths: SitePaths, { partner, folder, name }: Location): Promise<boolean> {
  if (!folder.inbox || !triggerSuffix(partner, folder.inbox)) return false;
  for (const { entry, trigger, payloads } of await scanFolder(paths, partner, folder)) {
    if (!trigger || name === trigger.name || !closes(trigger, folder.inbox, name)) continue;
    for (const payload of payloads) {
      const files = payload.stats.isDirectory()
        ? await walkFiles(paths.mailbox(partner.id, folder.name, payload.name))
        : [payload];
      if (files.some(({ stats }) => stats.ctimeNs <= entry.stats.ctimeNs)) return true;
    }
  }
  return false;
}

/** `a.EOB` closes `a`. Outside batch folders it also closes `a.txt`, `a.txt.pgp`, and the files in the folder `a`. */
export function closes({ stem }: Trigger, inbox: Inbox | undefined, name: string): boolean {
  if (name === stem || name.startsWith(`${stem}/`)) return true;
  const plainName = name.replace(ENCRYPTION_SUFFIX, "");
  return !inbox?.batchTrigger && [plainName, plainName.replace(/\.[^./]*$/, "")].includes(stem);
}
