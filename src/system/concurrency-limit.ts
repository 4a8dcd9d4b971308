/**
 * Runs at most `slots()` tasks at once. Each time the queue has been blocked for `maxBlockedMs` in total, one extra
 * task starts.
 */
export class ConcurrencyLimit {
  private readonly queue: (() => void)[] = [];
  private running = 0;
  private blockedMs = 0;
  private blocked: { since: number; timer: NodeJS.Timeout } | undefined;

  constructor(
    private readonly slots: () => number,
    private readonly maxBlockedMs: number,
  ) {}

  async run<Result>(work: () => Promise<Result>): Promise<Result> {
    await new Promise<void>((start) => {
      this.queue.push(start);
      this.admit();
    });
    try {
      return await work();
    } finally {
      this.running--;
      this.admit();
    }
  }

  private admit(): void {
    if (this.blocked) this.blockedMs += performance.now() - this.blocked.since;
    clearTimeout(this.blocked?.timer);
    this.blocked = undefined;
    while (this.queue.length > 0) {
      if (this.running >= Math.max(1, this.slots())) {
        if (this.blockedMs < this.maxBlockedMs) break;
        this.blockedMs = 0;
      }
      this.running++;
      this.queue.shift()?.();
    }
    if (this.queue.length === 0) return;
    this.blocked = {
      since: performance.now(),
      timer: setTimeout(() => this.admit(), this.maxBlockedMs - this.blockedMs),
    };
  }
}
