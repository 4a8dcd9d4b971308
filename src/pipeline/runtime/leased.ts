// Work that only one node at a time may do runs under a lease. On PostgreSQL a node can lose its lease without knowing,
// so such work must reach the database, the files and the workers through `Leased`, whose three members are fenced:
// they stop working when another node takes over. cluster/leases.ts explains how.
import type { Site } from "../../site/site.js";
import type { Lease } from "../../store/locks.js";
import type { Db } from "../../store/tables.js";
import type { Cluster } from "../cluster/cluster.js";
import type { Workers } from "./workers.js";

interface LeaseDeps {
  readonly site: Site;
  readonly db: Db;
  readonly workers: Workers;
  readonly cluster: Cluster | undefined;
}

/** Only its type is exported, and it has private members. So nothing but `runWithLease` can supply one. */
class Leased {
  readonly workers: Pick<Workers, "run">;

  constructor(
    private readonly deps: LeaseDeps,
    readonly db: Db,
    private readonly lease?: Lease,
  ) {
    this.workers = { run: (name, input, options) => deps.workers.run(name, input, { ...options, lease }) };
  }

  /** Follows a reload of the configuration. */
  get site(): Site {
    return this.lease ? this.deps.site.under(this.lease) : this.deps.site;
  }
}

export type { Leased };

/** Waits for the lease. With `ifFree`, returns `undefined` instead if another node holds it. */
export type WithLease = <Result>(
  leaseKey: string,
  work: (leased: Leased) => Promise<Result>,
  options?: { ifFree: boolean },
) => Promise<Result | undefined>;

/** On SQLite there is no other node, so the work runs at once and needs no fence. */
export function runWithLease<Result>(
  deps: LeaseDeps,
  leaseKey: string,
  work: (leased: Leased) => Promise<Result>,
  { ifFree = false } = {},
): Promise<Result | undefined> {
  if (!deps.cluster) return work(new Leased(deps, deps.db));
  return deps.cluster.hold(leaseKey, (lease, db) => work(new Leased(deps, db, lease)), ifFree);
}
