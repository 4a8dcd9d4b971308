/** Lets any number of steps run side by side, and one task run while none does. */
export class PauseBarrier {
  private readonly steps = new Set<Promise<unknown>>();
  private closure: Promise<unknown> | undefined;

  /** A step must not wait for another step, which may be held at the gate. */
  async run<Result>(step: () => Promise<Result>): Promise<Result> {
    while (this.closure) await this.closure;
    const running = step();
    this.steps.add(running);
    return running.finally(() => this.steps.delete(running));
  }

  async whilePaused<Result>(task: () => Promise<Result>): Promise<Result> {
    while (this.closure) await this.closure;
    const result = Promise.allSettled(this.steps).then(task);
    const open = (): void => (this.closure = undefined);
    this.closure = result.then(open, open);
    return result;
  }
}
