/** At most one pending timer for each key. */
export class Timers {
  private readonly timers = new Map<string, NodeJS.Timeout>();
  private stopped = false;

  set(key: string, delayMs: number, callback: () => void): void {
    if (this.stopped) return;
    clearTimeout(this.timers.get(key));
    const timer = setTimeout(() => {
      this.timers.delete(key);
      callback();
    }, delayMs);
    this.timers.set(key, timer);
  }

  isSet(key: string): boolean {
    return this.timers.has(key);
  }

  stop(): void {
    this.stopped = true;
    for (const timer of this.timers.values()) clearTimeout(timer);
  }
}

/** 1 s after the first failure, doubling up to 15 minutes. */
export function backOffMs(failures: number): number {
  return Math.min(1000 * 2 ** (failures - 1), 15 * 60_000);
}
