import type { Logger } from "pino";
import type { Site } from "../../site/site.js";
import type { Lease } from "../../store/locks.js";
import type { PostgresTarget } from "../../store/postgres-connection.js";
import { openStore } from "../../store/store.js";
import type { Db } from "../../store/tables.js";
import { Leases } from "./leases.js";
import { Membership } from "./membership.js";
import { OpenUploads } from "./open-uploads.js";
import type { Consumer, Queue } from "./queue.js";

/**
 * What a hub needs on PostgreSQL to work with other nodes. A command that does work is a node too, but takes no jobs
 * from the queue.
 */
export class Cluster {
  readonly db: Db;
  readonly openUploads: OpenUploads;
  queue: Queue | undefined;
  private readonly target: PostgresTarget;
  private readonly leases: Leases;
  private readonly stopper = new AbortController();

  private constructor(
    readonly membership: Membership,
    { paths }: Site,
    target: PostgresTarget,
    migrations: number,
  ) {
    this.target = { ...target, node: membership.node };
    this.db = openStore(this.target);
    this.leases = new Leases({ membership, db: this.db, paths, migrations, stopSignal: this.stopper.signal });
    this.openUploads = new OpenUploads(paths, target.takeoverSeconds * 1000);
  }

  /** Call this after the migrations have run. */
  static async join(site: Site, target: PostgresTarget): Promise<Cluster> {
    const membership = new Membership(target);
    try {
      const [applied] = await membership.query<{ count: number }>("select count(*) from kysely_migration");
      return new Cluster(membership, site, target, applied?.count ?? 0);
    } catch (error) {
      await membership.leave();
      throw error;
    }
  }

  async consumeQueue(consumers: Consumer[], log: Logger): Promise<void> {
    const queue = new (await import("./queue.js")).Queue(this.target.url, this.db, log);
    await queue.start(consumers).catch(async (error: unknown) => {
      await queue.close();
      throw error;
    });
    this.queue = queue;
  }

  /** `work` gets a database whose transactions fail once the lease is lost. */
  hold<Result>(
    leaseKey: string,
    work: (lease: Lease, db: Db) => Promise<Result>,
    ifFree: boolean,
  ): Promise<Result | undefined> {
    return this.leases.hold(leaseKey, (lease) => work(lease, openStore(this.target, { lease })), ifFree);
  }

  /** Stops taking jobs, and stops waiting for leases that other nodes hold. */
  async stop(): Promise<void> {
    this.stopper.abort();
    await this.queue?.close();
  }

  async leave(): Promise<void> {
    this.openUploads.close();
    await this.membership.leave();
  }
}
