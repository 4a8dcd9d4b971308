import type { BigIntStats } from "node:fs";
import type { OpenUpload } from "../../cluster/open-uploads.js";
import type { Config } from "../../../config/schema.js";
import type { Location } from "../../mailbox/place.js";
import { stampOf, type Entry } from "../../../contract/mailbox-walk.js";
import { closes, type Candidate } from "./scan-mailbox.js";

/** The default of `intake.graceSeconds`. */
export const RENAME_GRACE_MS = 2000;
/** The minimum grace period for an empty file, which a client usually goes on to fill. */
const EMPTY_GRACE_MS = 15_000;

/** An upload that is open. */
export interface UploadInProgress {
  location: Location;
  /** What must not be claimed until the upload ends: a file, or the batch that has this name in it. */
  holds?: Location | undefined;
}

function keyOf({ folder, entry }: Pick<Candidate, "folder" | "entry">): string {
  return `${folder.name}/${entry.name}`;
}

/** Tracks one partner's uploads, and decides from them when each file is ready to be claimed. */
export class Readiness {
  private readonly open = new Set<UploadInProgress>();
  /** Files that the built-in server has received completely, by folder and name, in order of arrival. */
  private readonly closed = new Map<string, { session: string; closedAt: number; stamp: string }>();
  /** Files that another program is writing or has written. */
  private readonly external = new Map<string, { shape: string; steadySince: number }>();

  uploadOpened(upload: UploadInProgress): void {
    this.open.add(upload);
  }

  uploadEnded(upload: UploadInProgress): void {
    this.open.delete(upload);
  }

  openUploads(): UploadInProgress[] {
    return [...this.open];
  }

  placed(folder: string, name: string, session: string, stats: BigIntStats): void {
    this.closed.delete(`${folder}/${name}`);
    this.closed.set(`${folder}/${name}`, {
      session,
      closedAt: performance.now(),
      stamp: stampOf(stats),
    });
  }

  /** True for a file that the built-in server is receiving or has received. The server requests the scan for those. */
  isUpload(folder: string, name: string): boolean {
    return (
      this.closed.has(`${folder}/${name}`) ||
      [...this.open].some(({ location }) => location.folder.name === folder && location.name === name)
    );
  }

  /** True if the built-in server has put a file below this folder since the last scan, or one that still waits. */
  hasUploadsIn(folder: string, below: string): boolean {
    for (const key of this.closed.keys()) if (key.startsWith(`${folder}/${below}/`)) return true;
    return false;
  }

  claimed(candidate: Candidate): void {
    this.closed.delete(keyOf(candidate));
  }

  sessionEnded(session: string): void {
    for (const file of this.closed.values()) if (file.session === session) file.closedAt = -Infinity;
  }

  /** Forgets the files that are gone. Another node may have claimed one, and received a new one of the same name. */
  forgetAllBut(candidates: Candidate[]): void {
    const present = new Map(candidates.map((candidate) => [keyOf(candidate), stampOf(candidate.entry.stats)]));
    for (const [key, { stamp }] of this.closed) if (present.get(key) !== stamp) this.closed.delete(key);
    for (const key of this.external.keys()) if (!present.has(key)) this.external.delete(key);
  }

  /**
   * Sorts by order of upload, because file times are wrong if the clock was set back. Other programs' files keep their
   * positions.
   */
  inOrderOfUpload(candidates: Candidate[]): Candidate[] {
    const byKey = new Map(candidates.map((candidate) => [keyOf(candidate), candidate]));
    const uploaded = [...this.closed.keys()].flatMap((key) => byKey.get(key) ?? []);
    let next = 0;
    return [...byKey].map(([key, candidate]) => (this.closed.has(key) ? (uploaded[next++] ?? candidate) : candidate));
  }

  /** Zero or less if the candidate is ready, and `Infinity` if it waits for an upload to end. */
  waitMs({ folder, entry, trigger }: Candidate, intake: Config["intake"], openElsewhere: OpenUpload[] = []): number {
    const openHere = [...this.open].flatMap(({ holds }) => (holds ? { ...holds, folder: holds.folder.name } : []));
    const held = [...openHere, ...openElsewhere].filter((upload) => upload.folder === folder.name);
    if (trigger)
      return held.some(({ name }) => name !== trigger.name && closes(trigger, folder.inbox, name)) ? Infinity : 0;
    if (held.some(({ name }) => name === entry.name)) return Infinity;
    const key = keyOf({ folder, entry });
    const closed = this.closed.get(key);
    const readyAt = closed
      ? closed.closedAt + Math.max(intake.graceSeconds * 1000, entry.stats.size === 0n ? EMPTY_GRACE_MS : 0)
      : this.steadySince(key, entry, intake) + intake.settleSeconds * 1000;
    return readyAt - performance.now();
  }

  private steadySince(key: string, { stats }: Entry, { polling }: Config["intake"]): number {
    const shape = `${stats.ino}:${stats.size}:${stats.ctimeNs}`;
    let observed = this.external.get(key);
    if (observed?.shape !== shape) {
      // A file server's clock may differ from ours, so with polling only the time that we have watched counts.
      const ageMs = polling ? 0 : Math.max(0, Date.now() - Number(stats.ctimeMs));
      observed = { shape, steadySince: performance.now() - ageMs };
      this.external.set(key, observed);
    }
    return observed.steadySince;
  }
}
