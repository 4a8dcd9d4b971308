import type { Site } from "../../site/site.js";
import type { Cluster } from "../cluster/cluster.js";
import type { RetrySupervisor } from "./retry-supervisor.js";
import { isLocked } from "../../store/sqlite-connection.js";
import { openStore } from "../../store/store.js";
import type { Db } from "../../store/tables.js";
import { KeyedQueue } from "../../system/keyed-queue.js";
import {
  saveDeferred,
  storeDeferred,
  storeWrite,
  type ConsoleWrite,
  type DeferredWrite,
} from "../../site/accounts/console-writes.js";

/** Long enough for the hub's own short transactions. */
export const LOCK_WAIT_MS = 500;

interface ConsoleStoreDeps {
  readonly site: Site;
  readonly db: Db;
  readonly cluster: Cluster | undefined;
  readonly retries: RetrySupervisor;
}

/**
 * The database as the console and the API use it. A write that finds SQLite locked is saved to disk, acknowledged, and
 * stored once the lock is free. Later writes queue behind it, and readers also check the waiting writes.
 */
export class ConsoleStore {
  /** A separate connection, so that a slow page delays no file. On SQLite it waits only briefly for the lock. */
  readonly db: Db;
  private readonly queue = new KeyedQueue();
  private readonly deferred: DeferredWrite[] = [];
  private lastNumber = 0;
  private isClosed = false;

  constructor(private readonly deps: ConsoleStoreDeps) {
    const { database } = deps.site;
    const target = "path" in database ? { ...database, lockSeconds: LOCK_WAIT_MS / 1000 } : database;
    this.db = openStore(target, { separateThread: true });
  }

  /** The writes that were acknowledged and may not be in the tables yet, oldest first. */
  waiting(): ConsoleWrite[] {
    return this.deferred.map(({ write }) => write);
  }

  /**
   * Resolves once the write would survive a power cut. Returns false if its change to an account is known to have had
   * no effect.
   */
  write(write: ConsoleWrite): Promise<boolean> {
    const store = (db: Db): Promise<boolean> =>
      db.transaction().execute((open) => storeWrite(open, this.deps.site.keyring, write));
    if (this.deps.cluster) return store(this.deps.db);
    return this.queue.run("write", async () => {
      try {
        if (this.deferred.length === 0) return await store(this.db);
      } catch (error) {
        if (!isLocked(error)) throw error;
      }
      const deferred = { number: ++this.lastNumber, write };
      await saveDeferred(this.deps.site.paths.deferred, deferred);
      this.deferred.push(deferred);
      this.catchUp();
      return true;
    });
  }

  /** What still waits for the lock is stored at the next start. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.queue.idle();
    await this.db.destroy();
  }

  private catchUp(): void {
    if (this.isClosed) return;
    const attempt = {
      kind: "console-writes",
      what: "Storing log-ins and audit entries",
      retry: () => this.catchUp(),
    } as const;
    void this.queue.coalesce("catch-up", async () => {
      await this.deps.retries.attempt(attempt, () => this.storeWaiting());
    });
  }

  private async storeWaiting(): Promise<void> {
    for (let next; (next = this.deferred[0]);) {
      try {
        await storeDeferred(this.db, this.deps.site.keyring, this.deps.site.paths.deferred, next);
        this.deferred.shift();
      } catch (error) {
        if (!isLocked(error)) throw error;
        if (this.isClosed) return;
      }
    }
  }
}
