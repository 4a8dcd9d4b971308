import type { Timers } from "../../../system/timers.js";
import { KeyedQueue } from "../../../system/keyed-queue.js";
import { ConcurrencyLimit } from "../../../system/concurrency-limit.js";
import { RENAME_GRACE_MS } from "./readiness.js";

const SCANS_AT_ONCE = 2;
/** A scan that is stuck, such as on a database that is down, delays the next by at most this long. */
const MAX_BLOCKED_MS = 500;

/**
 * The scans that no client waits for. Only a few run at once, so that under load the sessions are served first. An
 * upload is safe in its mailbox meanwhile.
 */
export class ScanQueue {
  private readonly queue = new KeyedQueue();
  private readonly limit = new ConcurrencyLimit(() => SCANS_AT_ONCE, MAX_BLOCKED_MS);

  constructor(
    private readonly timers: Timers,
    private readonly scan: (partnerId: string) => Promise<void>,
  ) {}

  add(partnerId: string): void {
    void this.queue.coalesce(partnerId, () => this.limit.run(() => this.scan(partnerId)));
  }

  /** A scan frees its slot when it finds a backlog. Each file of the backlog then queues for a slot here. */
  runQueued<Result>(step: () => Promise<Result>): Promise<Result> {
    return this.limit.run(step);
  }

  addAfter(delayMs: number, partnerId: string): void {
    this.timers.set(`scan/${partnerId}`, Math.ceil(delayMs), () => this.add(partnerId));
  }

  /**
   * For a file that its sender may still rename. The first of a series sets the timer, and that scan schedules the
   * rest.
   */
  addAfterGrace(partnerId: string): void {
    const key = `grace/${partnerId}`;
    if (!this.timers.isSet(key)) this.timers.set(key, RENAME_GRACE_MS, () => this.add(partnerId));
  }

  idle(): Promise<void> {
    return this.queue.idle();
  }
}
