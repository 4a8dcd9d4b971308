/** Lets any number of steps run side by side, and one task run while none does. */
export class PauseBarrier {
  private readonly steps = new Set<Promise<unknown>>();
  private pause: Promise<unknown> | undefined;

  /** A step must not wait for another step, which a pause may be blocking. */
  async run<Result>(step: () => Promise<Result>): Promise<Result> {
    while (this.pause) await this.pause;
    const running = step();
    this.steps.add(running);
    return running.finally(() => this.steps.delete(running));
  }

  async whilePaused<Result>(task: () => Promise<Result>): Promise<Result> {
    while (this.pause) await this.pause;
    const result = Promise.allSettled(this.steps).then(task);
    const resume = (): void => (this.pause = undefined);
    this.pause = result.then(resume, resume);
    return result;
  }
}
