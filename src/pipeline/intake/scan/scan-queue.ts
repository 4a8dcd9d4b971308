import type { Timers } from "../../../system/timers.js";
import { KeyedQueue } from "../../../system/keyed-queue.js";
import { ConcurrencyLimit } from "../../../system/concurrency-limit.js";
import { RENAME_GRACE_MS } from "./readiness.js";

const LOOKS_AT_ONCE = 2;
/** A look that is stuck, such as on a database that is away, holds up the next for no longer than this. */
const PATIENCE_MS = 500;

/**
 * The looks at mailboxes that no client waits for. They take turns, so that in a rush the sessions are served first.
 * An upload is safe in its mailbox meanwhile.
 */
export class ScanQueue {
  private readonly lanes = new KeyedQueue();
  private readonly turns = new ConcurrencyLimit(() => LOOKS_AT_ONCE, PATIENCE_MS);

  constructor(
    private readonly timers: Timers,
    private readonly scan: (partnerId: string) => Promise<void>,
  ) {}

  add(partnerId: string): void {
    void this.lanes.coalesce(partnerId, () => this.turns.run(() => this.scan(partnerId)));
  }

  /** A look gives up its turn where it finds a backlog, and each of those files then takes one. */
  inTurn<Result>(step: () => Promise<Result>): Promise<Result> {
    return this.turns.run(step);
  }

  addAfter(delayMs: number, partnerId: string): void {
    this.timers.set(`look/${partnerId}`, Math.ceil(delayMs), () => this.add(partnerId));
  }

  /** For a file that its sender may still rename. The first of a run sets the alarm, and that look sees to the rest. */
  addAfterGrace(partnerId: string): void {
    const key = `grace/${partnerId}`;
    if (!this.timers.isSet(key)) this.timers.set(key, RENAME_GRACE_MS, () => this.add(partnerId));
  }

  idle(): Promise<void> {
    return this.lanes.idle();
  }
}
