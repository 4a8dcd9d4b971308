import type { BigIntStats } from "node:fs";
import type { OpenUpload } from "../cluster/open-uploads.js";
import type { Config } from "../config/schema.js";
import type { Location } from "../mailbox/place.js";
import type { Entry } from "../mailbox/walk.js";
import { closes, type Candidate } from "./scan.js";

/** How long a client has to rename what it has uploaded, unless it ends its session first. */
export const RENAME_GRACE_MS = 2000;

function keyOf({ folder, entry }: Pick<Candidate, "folder" | "entry">): string {
  return `${folder.name}/${entry.name}`;
}

function stampOf({ ino, mtimeNs }: BigIntStats): string {
  return `${ino}:${mtimeNs}`;
}

/** What is known of one partner's uploads, from which follows when each file may be taken. */
export class Readiness {
  private readonly open = new Set<Location>();
  /** Files that the built-in server has received whole, by folder and name, in the order that they came. */
  private readonly closed = new Map<string, { session: object; readyAt: number; stamp: string }>();
  /** Files that something else is writing or has written. */
  private readonly sightings = new Map<string, { shape: string; steadySince: number }>();

  uploadOpened(upload: Location): void {
    this.open.add(upload);
  }

  uploadEnded(upload: Location): void {
    this.open.delete(upload);
  }

  placed(folder: string, name: string, session: object, stats: BigIntStats): void {
    this.closed.delete(`${folder}/${name}`);
    this.closed.set(`${folder}/${name}`, {
      session,
      readyAt: performance.now() + RENAME_GRACE_MS,
      stamp: stampOf(stats),
    });
  }

  /** True for a file that the built-in server is receiving or has received, and so will see to. */
  isUpload(folder: string, name: string): boolean {
    return (
      this.closed.has(`${folder}/${name}`) ||
      [...this.open].some((upload) => upload.folder.name === folder && upload.name === name)
    );
  }

  taken(candidate: Candidate): void {
    this.closed.delete(keyOf(candidate));
  }

  sessionEnded(session: object): void {
    for (const file of this.closed.values()) if (file.session === session) file.readyAt = 0;
  }

  /** Forgets the files that are no longer there. Another node may have taken one, and received a new one of its name. */
  keepOnly(candidates: Candidate[]): void {
    const present = new Map(candidates.map((candidate) => [keyOf(candidate), stampOf(candidate.entry.stats)]));
    for (const [key, { stamp }] of this.closed) if (present.get(key) !== stamp) this.closed.delete(key);
    for (const key of this.sightings.keys()) if (!present.has(key)) this.sightings.delete(key);
  }

  /** Times mislead where the clock was set back between two uploads. Files that came otherwise keep their places. */
  inOrderOfUpload(candidates: Candidate[]): Candidate[] {
    const byKey = new Map(candidates.map((candidate) => [keyOf(candidate), candidate]));
    const uploaded = [...this.closed.keys()].flatMap((key) => byKey.get(key) ?? []);
    let next = 0;
    return [...byKey].map(([key, candidate]) => (this.closed.has(key) ? (uploaded[next++] ?? candidate) : candidate));
  }

  /** Zero or less where it is ready, and `Infinity` where it waits for an upload to end. */
  waitMs({ folder, entry, trigger }: Candidate, intake: Config["intake"], openElsewhere: OpenUpload[]): number {
    if (trigger) {
      const isOfBatch = (upload: OpenUpload): boolean =>
        upload.folder === folder.name && upload.name !== trigger.name && closes(trigger, folder.inbox, upload.name);
      const openHere = [...this.open].map((upload) => ({ folder: upload.folder.name, name: upload.name }));
      return [...openHere, ...openElsewhere].some(isOfBatch) ? Infinity : 0;
    }
    const key = keyOf({ folder, entry });
    const readyAt = this.closed.get(key)?.readyAt ?? this.steadySince(key, entry, intake) + intake.settleSeconds * 1000;
    return readyAt - performance.now();
  }

  private steadySince(key: string, { stats }: Entry, { polling }: Config["intake"]): number {
    const shape = `${stats.ino}:${stats.size}:${stats.ctimeNs}`;
    let sighting = this.sightings.get(key);
    if (sighting?.shape !== shape) {
      // A file server's clock may differ from ours, so there only what we have watched counts.
      const ageMs = polling ? 0 : Math.max(0, Date.now() - Number(stats.ctimeMs));
      sighting = { shape, steadySince: performance.now() - ageMs };
      this.sightings.set(key, sighting);
    }
    return sighting.steadySince;
  }
}
