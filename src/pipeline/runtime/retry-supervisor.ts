import type { Logger } from "pino";
import type { Notice } from "../../contract/notice.js";
import { masked } from "../../records/findings.js";
import { backOffMs, type Timers } from "../../system/timers.js";
import { messageOf, UserError } from "../../system/errors.js";

export interface Attempt {
  /** Names the work, for people and as its key: "Taking files from the mailbox of first-bank". */
  what: string;
  retry: () => void;
  /** No mail goes to the operators. */
  quiet?: boolean;
  /** Stores a failure, for `resume` after a restart. */
  remember?: (streak: Streak) => Promise<unknown>;
}

export interface Streak {
  failures: number;
  cause: string;
  /** In real time. */
  retryAt: number;
}

interface OpenStreak extends Streak {
  waiting: boolean;
  mailedCauses: Set<string>;
}

/** At the longest back-off, this many failures take about a day. */
const FAILURES_PER_REMINDER = 100;
const MAX_MAILED_CAUSES = 5;

/** Where background work fails: it is logged, the operators are told, and it is tried again with back-off for ever. */
export class RetrySupervisor {
  private readonly streaks = new Map<string, OpenStreak>();

  constructor(
    private readonly log: Logger,
    private readonly timers: Timers,
    private readonly stopSignal: AbortSignal,
    private readonly notifyOperators: (notice: Notice) => Promise<void>,
  ) {}

  /** Never throws. Gives false where the work failed, or is still waiting after its last failure. */
  async attempt(attempt: Attempt, work: () => Promise<void>): Promise<boolean> {
    if (this.isWaiting(attempt.what)) return false;
    try {
      await work();
      if (this.streaks.delete(attempt.what)) this.log.info(`${attempt.what} works again`);
      return true;
    } catch (error) {
      if (this.stopSignal.aborted) this.log.warn({ cause: masked(messageOf(error)) }, `${attempt.what} was cut short`);
      else await this.fail(attempt, error);
      return false;
    }
  }

  resume(attempt: Attempt, streak: Streak): void {
    // The clock may have been set back since.
    const waitMs = Math.min(streak.retryAt - Date.now(), backOffMs(streak.failures));
    this.wait(attempt, { ...streak, waiting: true, mailedCauses: new Set([streak.cause]) }, waitMs);
  }

  isWaiting(what: string): boolean {
    return this.streaks.get(what)?.waiting ?? false;
  }

  /** For an operator who has mended the cause and does not want to sit out the back-off. */
  endWaiting(): void {
    for (const streak of this.streaks.values()) streak.waiting = false;
  }

  /** For work that is no longer to be done. */
  forget(what: string): void {
    this.streaks.delete(what);
  }

  current(): string[] {
    return [...this.streaks]
      .filter(([, { waiting }]) => waiting)
      .map(([what, { cause }]) => `${what} failed: ${cause}`);
  }

  private async fail(attempt: Attempt, error: unknown): Promise<void> {
    const { what, quiet, remember } = attempt;
    const { failures: before = 0, mailedCauses = new Set<string>() } = this.streaks.get(what) ?? {};
    const [failures, cause] = [before + 1, masked(messageOf(error))];
    const waitMs = backOffMs(failures);
    const streak = { failures, cause, retryAt: Date.now() + waitMs, waiting: true, mailedCauses };
    this.wait(attempt, streak, waitMs);
    this.log.error({ cause, retrySeconds: waitMs / 1000 }, `${what} failed`);

    // Only a UserError is written for people, and so is sure to quote nothing from a file.
    const isExplained = error instanceof UserError;
    const isNews = isExplained && !mailedCauses.has(cause) && mailedCauses.size < MAX_MAILED_CAUSES;
    if (!quiet && (isNews || failures % FAILURES_PER_REMINDER === 1)) {
      mailedCauses.add(cause);
      const text = `${what} failed, and will be tried again.\n${isExplained ? cause : "The log has the cause."}`;
      const told = this.notifyOperators({ subject: `${what} failed`, text });
      // Work that needs no store must not wait for it.
      if (remember) await told;
    }
    await remember?.(streak).catch(() => undefined);
  }

  private wait({ what, retry }: Attempt, streak: OpenStreak, waitMs: number): void {
    streak.waiting = waitMs > 0;
    this.streaks.set(what, streak);
    if (!streak.waiting) return;
    this.timers.set(`retry/${what}`, waitMs, () => {
      streak.waiting = false;
      retry();
    });
  }
}
