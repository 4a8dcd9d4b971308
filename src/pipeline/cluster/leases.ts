// Fencing: how a node that was only paused is stopped from finishing work that another node has taken over.
//
// The advisory lock says who holds a lease, but the holder may lose it without knowing. So each holder also raises the
// lease's epoch in the database, which every transaction of the work checks, and reaches the mailboxes and the vault
// only through a link named for that epoch. The next holder raises the epoch, and then removes the older links. From
// then on the first holder can neither commit nor rename, create or remove a file. It may mistake a missing file for
// one that was dealt with, but the transaction that would record this fails.
import { mkdir, readdir, rm, symlink } from "node:fs/promises";
import { dirname, join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { sql } from "kysely";
import type { SitePaths } from "../../config/paths.js";
import type { Lease } from "../../store/locks.js";
import type { Db } from "../../store/tables.js";
import { RetryableError } from "../../system/errors.js";
import { KeyedQueue } from "../../system/keyed-queue.js";
import type { Membership } from "./membership.js";

const FIRST_WAIT_MS = 10;
const LONGEST_WAIT_MS = 500;

export interface LeasesDeps {
  membership: Membership;
  db: Db;
  paths: SitePaths;
  stopSignal: AbortSignal;
  /** How many migrations this release has. */
  migrations: number;
}

export class Leases {
  /** PostgreSQL lets a session take its own lock twice, so this node's holders also queue here. */
  private readonly queue = new KeyedQueue();

  constructor(private readonly deps: LeasesDeps) {}

  /**
   * If another node holds the lease, this waits. It returns `undefined` instead with `ifFree`, and throws if this node
   * is stopping.
   */
  hold<Result>(
    leaseKey: string,
    work: (lease: Lease) => Promise<Result>,
    ifFree: boolean,
  ): Promise<Result | undefined> {
    const { membership, paths, stopSignal } = this.deps;
    const lock = async (action: string): Promise<boolean> => {
      const text = `select ${action}(hashtextextended($1, 0)) as done`;
      return (await membership.query<{ done: boolean }>(text, [`batchdock lane ${leaseKey}`]))[0]?.done === true;
    };
    return this.queue.run(leaseKey, async () => {
      for (
        let waitMs = FIRST_WAIT_MS;
        !(await lock("pg_try_advisory_lock"));
        waitMs = Math.min(waitMs * 2, LONGEST_WAIT_MS)
      ) {
        if (ifFree) return undefined;
        if (stopSignal.aborted)
          throw new RetryableError(`This node is stopping, and another node holds the lease ${leaseKey}.`);
        await delay(waitMs);
      }
      let lease: Lease | undefined;
      try {
        lease = await this.raiseEpoch(leaseKey);
        await this.fenceOffEarlier(lease);
        return await work(lease);
      } finally {
        if (lease) await rm(paths.leaseLink(lease), { recursive: true, force: true }).catch(() => undefined);
        await lock("pg_advisory_unlock").catch(() => undefined);
      }
    });
  }

  /** It waits for an earlier holder's open transaction to end. */
  private async raiseEpoch(leaseKey: string): Promise<Lease> {
    const { db, migrations } = this.deps;
    const { epoch, applied } = await db
      .insertInto("leases")
      .values({ lane: leaseKey, epoch: 1 })
      .onConflict((conflict) => conflict.column("lane").doUpdateSet((eb) => ({ epoch: eb("leases.epoch", "+", 1) })))
      .returning(["epoch", sql<number>`(select count(*) from kysely_migration)`.as("applied")])
      .executeTakeFirstOrThrow();
    if (applied > migrations)
      throw new RetryableError("A newer batchdock has upgraded the database. Upgrade this node.");
    return { lane: leaseKey, epoch };
  }

  private async fenceOffEarlier(lease: Lease): Promise<void> {
    const { db, paths } = this.deps;
    const link = paths.leaseLink(lease);
    await mkdir(dirname(link), { recursive: true });
    await rm(link, { recursive: true, force: true });
    await symlink("../..", link);
    // Had this node been paused before it made the link, the next holder would not have found it to remove.
    const current = await db.selectFrom("leases").select("epoch").where("lane", "=", lease.lane).executeTakeFirst();
    if (current?.epoch !== lease.epoch) throw new RetryableError(`Another node has taken over ${lease.lane}.`);
    for (const name of await readdir(dirname(link)))
      if (Number(name) < lease.epoch) await rm(join(dirname(link), name), { recursive: true, force: true });
  }
}
