// A download must not wait for the database, whose write lock a large file can hold for minutes. So what a partner did
// is first written as a note, one synced file each, and stored from there. A note is removed only after its commit, and
// any node stores the notes that another left.
import { readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import type { Logger } from "pino";
import type { Site } from "../../site/site.js";
import { milestonesOf } from "../../store/milestones.js";
import { isLocked } from "../../store/sqlite-connection.js";
import type { Db } from "../../store/tables.js";
import { fromDbTime, toDbTime, type Clock } from "../../system/clock.js";
import { makeFolder, randomId, writeWhole } from "../../system/durable.js";
import { messageOf, unlessMissing } from "../../system/errors.js";
import { KeyedQueue } from "../../system/keyed-queue.js";
import type { PauseBarrier } from "../../system/pause-barrier.js";
import type { Leased, WithLease } from "../runtime/leased.js";
import type { RetrySupervisor } from "../runtime/retry-supervisor.js";
import { storeNote, type CollectionNote } from "./store-note.js";

interface CollectionsDeps {
  readonly db: Db;
  readonly site: Site;
  readonly clock: Clock;
  readonly log: Logger;
  readonly stopping: boolean;
  readonly barrier: PauseBarrier;
  readonly retries: RetrySupervisor;
  readonly withLease: WithLease;
}

interface SavedNote {
  version: 1;
  at: string;
  note: CollectionNote;
}

export class Collections {
  /** Tells this process from earlier ones, and from other nodes. */
  readonly run = randomId();
  private readonly queue = new KeyedQueue();
  private lastNumber = 0;

  constructor(
    private readonly deps: CollectionsDeps,
    private readonly wakeOutbox: () => void,
  ) {}

  /** Resolves once the note would survive a power cut. Never throws, since a full disk must not stop downloads. */
  async note(note: CollectionNote): Promise<void> {
    const { site, clock, log } = this.deps;
    const saved: SavedNote = { version: 1, at: toDbTime(clock.now()), note };
    this.lastNumber = Math.max(this.lastNumber + 1, Date.now() * 1000);
    const path = join(site.paths.collections, `${this.lastNumber}-${this.run}.json`);
    try {
      await makeFolder(site.paths.collections);
      await writeWhole(path, [Buffer.from(JSON.stringify(saved))], 0o600);
      void this.storeNotes();
    } catch (error) {
      log.error({ partner: note.partner, cause: messageOf(error) }, "could not record a download");
    }
  }

  /** Only a partner's first log-in costs a write. Never throws: if the database is down, a later log-in is noted. */
  noteLogin(partner: string, address: string): Promise<void> {
    return this.queue.coalesce(`login/${partner}`, async () => {
      const seen = await milestonesOf(this.deps.db, partner).catch(() => undefined);
      if (seen?.every(({ step }) => step !== "login")) await this.note({ kind: "login", partner, address });
    });
  }

  /** Never throws. What is left is retried. */
  storeNotes(): Promise<void> {
    const { retries, withLease } = this.deps;
    const attempt = { kind: "collections", what: "Recording downloads", retry: () => void this.storeNotes() } as const;
    return this.queue.coalesce("store", async () => {
      await retries.attempt(attempt, async () => {
        if (this.deps.stopping || (await this.waiting()).length === 0) return;
        await withLease("collections", (leased) => this.storeWaiting(leased));
        this.wakeOutbox();
      });
    });
  }

  /** The names of the notes that are not stored yet, oldest first. */
  private async waiting(): Promise<string[]> {
    const names = (await unlessMissing(readdir(this.deps.site.paths.collections))) ?? [];
    return names.filter((name) => /^\d+-\w+\.json$/.test(name)).sort();
  }

  idle(): Promise<void> {
    return this.queue.idle();
  }

  private async storeWaiting({ db, site }: Leased): Promise<void> {
    const store = async (path: string): Promise<void> => {
      const { at, note } = JSON.parse(await readFile(path, "utf8")) as SavedNote;
      await db.transaction().execute((open) => storeNote({ db: open, config: site.config, now: fromDbTime(at) }, note));
      await rm(path);
    };
    const names = await this.waiting();
    for (let name; !this.deps.stopping && (name = names[0]);) {
      const path = join(site.paths.collections, name);
      try {
        await this.deps.barrier.run(() => store(path));
        names.shift();
      } catch (error) {
        if (!isLocked(error)) throw error;
      }
    }
  }
}
