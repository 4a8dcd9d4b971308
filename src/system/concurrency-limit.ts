/** Runs as many pieces of work at once as there are places. Whenever the queue has stood for `patienceMs` in all, one more goes. */
export class ConcurrencyLimit {
  private readonly queue: (() => void)[] = [];
  private running = 0;
  private stoodMs = 0;
  private standing: { since: number; timer: NodeJS.Timeout } | undefined;

  constructor(
    private readonly places: () => number,
    private readonly patienceMs: number,
  ) {}

  async run<Result>(work: () => Promise<Result>): Promise<Result> {
    await new Promise<void>((go) => {
      this.queue.push(go);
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
    if (this.standing) this.stoodMs += performance.now() - this.standing.since;
    clearTimeout(this.standing?.timer);
    this.standing = undefined;
    while (this.queue.length > 0) {
      if (this.running >= Math.max(1, this.places())) {
        if (this.stoodMs < this.patienceMs) break;
        this.stoodMs = 0;
      }
      this.running++;
      this.queue.shift()?.();
    }
    if (this.queue.length === 0) return;
    this.standing = { since: performance.now(), timer: setTimeout(() => this.admit(), this.patienceMs - this.stoodMs) };
  }
}
