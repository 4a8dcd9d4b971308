/** Callers may wait for this many files of one partner. More are a backlog, which is interleaved with other work. */
export const FEW_FILES = 16;

/** The partners whose backlog is being claimed. */
export class Backlogs {
  private readonly partners = new Set<string>();
  private readonly waiters = new Map<string, Set<() => void>>();

  has(partnerId: string): boolean {
    return this.partners.has(partnerId);
  }

  begin(partnerId: string): void {
    this.partners.add(partnerId);
    for (const stopWaiting of this.waiters.get(partnerId) ?? []) stopWaiting();
  }

  end(partnerId: string): void {
    this.partners.delete(partnerId);
  }

  /** Waits for the work, but returns `undefined` as soon as the partner is found to have a backlog. */
  async raceBacklog<Result>(partnerId: string, work: Promise<Result>): Promise<Result | undefined> {
    const waiters = this.waiters.get(partnerId) ?? new Set();
    this.waiters.set(partnerId, waiters);
    let stopWaiting = (): void => undefined;
    const found = new Promise<undefined>((resolve) => (stopWaiting = () => resolve(undefined)));
    waiters.add(stopWaiting);
    if (this.has(partnerId)) stopWaiting();
    return Promise.race([work, found]).finally(() => waiters.delete(stopWaiting));
  }
}
