/** Runs the tasks of one key one after another, and those of different keys side by side. */
export class KeyedQueue {
  private readonly tails = new Map<string, Promise<unknown>>();
  private readonly notStarted = new Map<string, Promise<void>>();

  run<T>(key: string, task: () => Promise<T>): Promise<T> {
    const result = (this.tails.get(key) ?? Promise.resolve()).then(task);
    const forget = (): void => {
      if (this.tails.get(key) === tail) this.tails.delete(key);
    };
    const tail = result.then(forget, forget);
    this.tails.set(key, tail);
    return result;
  }

  /**
   * For a task that does all outstanding work. If one is already queued and has not begun, the caller shares that one.
   */
  coalesce(key: string, task: () => Promise<void>): Promise<void> {
    const queued =
      this.notStarted.get(key) ??
      this.run(key, () => {
        this.notStarted.delete(key);
        return task();
      });
    this.notStarted.set(key, queued);
    return queued;
  }

  isBusy(key: string): boolean {
    return this.tails.has(key);
  }

  async idle(): Promise<void> {
    while (this.tails.size > 0) await Promise.all(this.tails.values());
  }
}
