// Decides from one listing what is new on a partner's server, and why the rest is skipped. It reads nothing itself.
import type { Pull } from "../../../config/pull.js";
import type { Limits } from "../../../config/schema.js";
import type { Inbox } from "../../../contract/exchange.js";
import { hasSuffix, isHidden, isTemporary, MARKER_SUFFIX } from "../../../contract/mailbox-names.js";
import type { KnownFile } from "../../../store/pulled-files.js";
import { formatSize } from "../../../system/bytes.js";
import { groupBy, sumOf } from "../../../system/collections.js";
import { matchesName } from "../../../system/name-pattern.js";
import { batchesAmong } from "../scan/scan-mailbox.js";
import { isBelow, versionOf, type FarEntry } from "./far-folder.js";

/** A file, or a batch folder with its files. */
export interface FarArrival {
  name: string;
  isFolder: boolean;
  files: FarEntry[];
}

/** What is fetched together: one file, or the new arrivals that a trigger closes. */
export interface FarBatch {
  name: string;
  trigger?: FarEntry;
  arrivals: FarArrival[];
  /** For a new trigger whose files have all been fetched before: one of those. */
  repeats?: KnownFile;
}

export interface Skipped {
  name: string;
  reason: string;
  needsPerson?: boolean;
}

export interface Plan {
  /** The oldest first. */
  batches: FarBatch[];
  skipped: Skipped[];
}

export interface PlanRules {
  pull: Pull;
  inbox: Inbox;
  triggerSuffix: string | undefined;
  limits: Limits;
  known: Map<string, KnownFile>;
  /** The files of pushes to the same folder that no download is needed to recognise. */
  isOurs: (entry: FarEntry) => boolean;
}

const FETCHED_BEFORE = "It has been fetched before.";

export function filesOf({ arrivals, trigger }: FarBatch): FarEntry[] {
  return [...arrivals.flatMap(({ files }) => files), ...(trigger ? [trigger] : [])];
}

/** It differs if anything in the batch has changed. */
export function shapeOf(batch: FarBatch): string {
  return JSON.stringify(
    filesOf(batch)
      .map((file) => `${file.name} ${versionOf(file)}`)
      .sort(),
  );
}

export function isLongUnchanged(files: FarEntry[], { longUnchangedSeconds }: Pull): boolean {
  // A server that keeps no times gives none, or zero.
  return files.every(({ modifiedAt }) => modifiedAt && Date.now() - modifiedAt > longUnchangedSeconds * 1000);
}

export function planPull(listing: FarEntry[], rules: PlanRules): Plan {
  const { inbox, triggerSuffix } = rules;
  const skipped: Skipped[] = [];
  const below = groupBy(
    listing.filter(({ name }) => name.includes("/")),
    ({ name }) => topOf(name),
  );
  const candidates = listing.filter((entry) => {
    // A batch folder is one candidate, and of any other folder only the files are.
    if (entry.name.includes("/") && (inbox.batchTrigger || entry.kind === "folder")) return false;
    const reason = whyNoCandidate(entry, rules);
    if (reason) skipped.push({ name: entry.name, reason });
    return !reason;
  });

  const found: (FarBatch | Skipped)[] = [];
  if (!triggerSuffix) {
    for (const entry of candidates) found.push(judge(entry.name, undefined, [entry], [], rules));
  } else {
    const entries = new Map(candidates.map((entry) => [entry.name, entry]));
    const names = candidates.flatMap(({ name, kind }) =>
      kind === "folder" && !inbox.batchTrigger ? [] : { name, isFolder: kind === "folder" },
    );
    const unfinished = listing.filter(({ name }) => isTemporary(name) && !isHidden(name));
    const waiting = new Set(names.map(({ name }) => name));
    for (const [name, closed] of batchesAmong(inbox, triggerSuffix, names)) {
      for (const taken of [name, ...closed]) waiting.delete(taken);
      const stem = name.slice(0, -triggerSuffix.length);
      const payloads = closed.flatMap((payload) => entries.get(payload) ?? []);
      const folder = entries.get(stem);
      const around = folder?.kind === "folder" ? [folder, ...(below.get(stem) ?? [])] : [];
      const open = unfinished.find((entry) => isBelow(entry.name, stem) || entry.name.startsWith(`${stem}.`));
      found.push(
        open
          ? hindered(stem, `${open.name} still has a temporary name.`, [open], rules)
          : judge(stem, entries.get(name), payloads, around, rules),
      );
    }
    for (const name of waiting) skipped.push({ name, reason: `It waits for its ${triggerSuffix} trigger.` });
  }
  return {
    batches: found.filter((item) => "arrivals" in item).sort((a, b) => byAge(lastOf(a), lastOf(b))),
    skipped: [...skipped, ...found.filter((item) => "reason" in item)].sort(byName),
  };
}

function whyNoCandidate(entry: FarEntry, { triggerSuffix, isOurs }: PlanRules): string | undefined {
  if (isTemporary(entry.name)) return "It has a temporary or hidden name.";
  if (isOurs(entry)) return "The hub pushes it there.";
  if (entry.kind === "folder") return triggerSuffix ? undefined : "It is a folder.";
  // A file with a bad name goes on, to become a problem if it is wanted.
  if (entry.kind === "other" && !entry.fault) return `It cannot be fetched: ${entry.why ?? "it is not a file"}.`;
  return triggerSuffix && hasSuffix(entry.name, MARKER_SUFFIX) ? "It is a marker." : undefined;
}

/** `around` is the folder that the trigger closes, and all below it. */
function judge(
  name: string,
  trigger: FarEntry | undefined,
  payloads: FarEntry[],
  around: FarEntry[],
  rules: PlanRules,
): FarBatch | Skipped {
  const { pull, known } = rules;
  const matches = (given: string): boolean =>
    pull.match.length === 0 || pull.match.some((pattern) => matchesName(pattern, given));
  const wanted = payloads.filter((payload) => matches(payload.name));
  if (payloads.length > 0 ? wanted.length === 0 : !matches(name) && !around.some(({ fault }) => fault))
    return { name, reason: `It does not match ${pull.match.join(", ")} (pull.match).` };
  const early = beforeSince(name, trigger, [...wanted, ...around], rules);
  if (early) return early;
  const fault = [...wanted, ...around, ...(trigger ? [trigger] : [])].find((entry) => entry.fault)?.fault;
  if (fault) return { name, reason: fault, needsPerson: true };

  const arrivals = wanted.sort(byAge).map((payload): FarArrival => {
    const isFolder = payload.kind === "folder";
    return { name: payload.name, isFolder, files: isFolder ? around.filter(({ kind }) => kind === "file") : [payload] };
  });
  // Where a server keeps no times, only reading a file again shows that it has been replaced.
  const needsTime = !trigger && pull.after === "leave";
  const isKnown = (file: FarEntry): boolean =>
    known.get(file.name)?.version === versionOf(file) && (Boolean(file.modifiedAt) || !needsTime);
  const newFiles = arrivals.flatMap(({ files }) => files.filter((file) => !isKnown(file)));
  if (trigger ? isKnown(trigger) : newFiles.length === 0) {
    if (newFiles.length === 0) return { name, reason: FETCHED_BEFORE };
    return hindered(name, "It has changed since it was fetched, and waits for a new trigger.", newFiles, rules);
  }

  const earlier = ({ files: [first] }: FarArrival): KnownFile | undefined => first && known.get(first.name);
  let fresh = arrivals.filter((arrival) => !arrival.files.every(isKnown) || !isSameSet(arrival, known));
  // A new trigger alone sends again what was rejected.
  if (fresh.length === 0) fresh = arrivals.filter((arrival) => earlier(arrival)?.status === "rejected");
  const repeats = fresh.length === 0 ? arrivals.map(earlier).at(-1) : undefined;
  const batch = { name, trigger, arrivals: fresh, repeats };
  const excess = excessOf(batch, rules.limits);
  return excess ? { name, reason: excess, needsPerson: true } : batch;
}

/** A trigger's time counts for all that it closes. A name that this hub has fetched is its own, whatever its time. */
function beforeSince(
  name: string,
  trigger: FarEntry | undefined,
  entries: FarEntry[],
  rules: PlanRules,
): Skipped | undefined {
  const { since } = rules.pull;
  const last = trigger ?? entries[0];
  if (since === undefined || !last || rules.known.has(last.name)) return undefined;
  if (!last.modifiedAt)
    return { name, reason: "The server gives no time for it, so pull.since cannot be used.", needsPerson: true };
  if (last.modifiedAt >= since) return undefined;
  const later = entries.filter(({ kind, modifiedAt = 0 }) => kind === "file" && modifiedAt >= since);
  return later.length > 0
    ? hindered(name, "Its trigger is older than pull.since, so it waits for a new one.", later, rules)
    : { name, reason: "It is older than pull.since." };
}

/** Whether the arrival's files are those of one earlier arrival, no more and no fewer. */
export function isSameSet({ name, isFolder, files }: FarArrival, known: Map<string, KnownFile>): boolean {
  if (files.length === 0 || !files.every((file) => known.has(file.name))) return false;
  if (!isFolder) return true;
  return [...known.values()].filter((row) => row.batch_folder === name && row.sha256).length === files.length;
}

/** A partner that is in the middle of its work needs nobody's attention, until it has stopped for long. */
function hindered(name: string, reason: string, files: FarEntry[], { pull }: PlanRules): Skipped {
  return { name, reason, needsPerson: isLongUnchanged(files, pull) };
}

/** One batch at a time waits on the hub's disk, so the limits of a mailbox apply to it. */
export function excessOf({ arrivals }: Pick<FarBatch, "arrivals">, limits: Limits): string | undefined {
  const files = arrivals.flatMap((arrival) => arrival.files);
  const total = sumOf(files, ({ size = 0 }) => size);
  if (files.some(({ size = 0 }) => size > limits.uploadBytes)) return overLimit("uploadBytes", limits);
  if (arrivals.some(({ isFolder }) => isFolder) && total > limits.batchBytes) return overLimit("batchBytes", limits);
  if (total > limits.mailboxBytes) return overLimit("mailboxBytes", limits);
  if (files.length > limits.mailboxEntries)
    return `It exceeds the limit of ${limits.mailboxEntries} files (limits.mailboxEntries).`;
  return undefined;
}

export function overLimit(limit: "uploadBytes" | "batchBytes" | "mailboxBytes", limits: Limits): string {
  return `It exceeds the limit of ${formatSize(limits[limit])} (limits.${limit}).`;
}

function topOf(name: string): string {
  return name.slice(0, name.indexOf("/"));
}

/** The file that completed a batch. */
function lastOf(batch: FarBatch): Pick<FarEntry, "name" | "modifiedAt"> {
  return filesOf(batch).at(-1) ?? batch;
}

/** SFTP gives whole seconds, so names often decide. */
function byAge(a: Pick<FarEntry, "name" | "modifiedAt">, b: Pick<FarEntry, "name" | "modifiedAt">): number {
  return (a.modifiedAt ?? 0) - (b.modifiedAt ?? 0) || byName(a, b);
}

const NAME_ORDER = new Intl.Collator("en", { numeric: true });

function byName(a: { name: string }, b: { name: string }): number {
  return NAME_ORDER.compare(a.name, b.name);
}
