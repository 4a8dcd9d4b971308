import type { Logger } from "pino";
import type { Cluster } from "../cluster/cluster.js";
import type { Notice } from "../../contract/notice.js";
import type { Clock } from "../../system/clock.js";
import type { Site } from "../../site/site.js";
import type { Db } from "../../store/tables.js";
import type { Timers } from "../../system/timers.js";
import type { PauseBarrier } from "../../system/pause-barrier.js";
import type { RetrySupervisor } from "./retry-supervisor.js";
import type { Workers } from "./workers.js";

/** What the parts of a running hub share. `site` and `clock` can change, so they are read at each use. */
export interface HubContext {
  readonly site: Site;
  readonly clock: Clock;
  readonly stopping: boolean;
  /** For work that waits on another machine. */
  readonly stopSignal: AbortSignal;
  readonly db: Db;
  readonly log: Logger;
  readonly workers: Pick<Workers, "run">;
  /** On PostgreSQL. */
  readonly cluster: Cluster | undefined;
  readonly faults: RetrySupervisor;
  readonly timers: Timers;
  /** Every step that moves a file between a mailbox and the store passes it, so that a backup can see both at rest. */
  readonly barrier: PauseBarrier;
  /** Since the start, for the metrics. */
  readonly logins: Record<"sftp" | "web", Record<"succeeded" | "failed", number>>;
  /**
   * Does work that one node at a time may do, with the context to do it in. With `ifFree`, it gives `undefined` where
   * another node is at it. On SQLite there is no other.
   */
  own<Result>(
    lane: string,
    work: (owner: HubContext) => Promise<Result>,
    options?: { ifFree: boolean },
  ): Promise<Result | undefined>;
  /** Never throws. */
  tellOperators(notice: Notice): Promise<void>;
}
