import type { Logger } from "pino";
import type { Notice } from "../../contract/notice.js";
import { masked } from "../../records/findings.js";
import { backOffMs, type Timers } from "../../system/timers.js";
import { messageOf, UserError } from "../../system/errors.js";

/** Identifies a piece of background work. */
export interface WorkId {
  kind:
    | "scan"
    | "sweep"
    | "import"
    | "dispatch"
    | "processing"
    | "read-outbox"
    | "delivery"
    | "find-jobs"
    | "job"
    | "late-files"
    | "held-mail"
    | "collections"
    | "uncollected"
    | "console-writes";
  /** The partner, file, queue or job, where there are several pieces of this kind. */
  subject?: string;
}

export interface Attempt extends WorkId {
  /** Describes the work in logs and mail subjects: "Taking files from the mailbox of first-bank". */
  what: string;
  retry: () => void;
  /** No mail goes to the operators. */
  quiet?: boolean;
  /** Stores the state after a failure, for `resume` after a restart. */
  save?: (state: RetryState) => Promise<unknown>;
}

export interface RetryState {
  failures: number;
  cause: string;
  /** In real time, even in a sandbox. */
  retryAt: number;
}

/** Work that has failed and will be retried. */
export interface FailedWork extends WorkId {
  message: string;
}

interface Entry extends RetryState {
  attempt: Attempt;
  waiting: boolean;
  /** By `performance.now()`. Absent for a failure from before a restart. */
  failedAt?: number;
  mailedCauses: Set<string>;
}

/** At the longest back-off, this many failures take about a day. */
const FAILURES_PER_REMINDER = 100;
const MAX_MAILED_CAUSES = 5;

const keyOf = ({ kind, subject = "" }: WorkId): string => `${kind}/${subject}`;

/** Runs background work. A failure is logged, the operators are notified, and the work is retried with back-off for ever. */
export class RetrySupervisor {
  private readonly entries = new Map<string, Entry>();

  constructor(
    private readonly log: Logger,
    private readonly timers: Timers,
    private readonly stopSignal: AbortSignal,
    private readonly notifyOperators: (notice: Notice) => Promise<void>,
  ) {}

  /** Never throws. Returns false if the work failed, or is still waiting after its last failure. */
  async attempt(attempt: Attempt, work: () => Promise<void>): Promise<boolean> {
    if (this.isWaiting(attempt)) return false;
    try {
      await work();
      if (this.entries.delete(keyOf(attempt))) this.log.info(`${attempt.what} works again`);
      return true;
    } catch (error) {
      if (this.stopSignal.aborted)
        this.log.warn({ cause: masked(messageOf(error)) }, `${attempt.what} was interrupted`);
      else await this.fail(attempt, error);
      return false;
    }
  }

  resume(attempt: Attempt, state: RetryState): void {
    // The clock may have been set back since the state was saved.
    const waitMs = Math.min(state.retryAt - Date.now(), backOffMs(state.failures));
    this.wait({ ...state, attempt, waiting: true, mailedCauses: new Set([state.cause]) }, waitMs);
  }

  isWaiting(work: WorkId): boolean {
    return this.entries.get(keyOf(work))?.waiting ?? false;
  }

  /** Ends every back-off, for an operator who has fixed the cause. */
  endWaiting(): void {
    for (const entry of this.entries.values()) entry.waiting = false;
  }

  /** For work that is no longer needed. */
  forget(work: WorkId): void {
    this.entries.delete(keyOf(work));
  }

  /** A command passes its start, by `performance.now()`, to also get its own failures whose back-off has already ended. */
  current(since = Infinity): FailedWork[] {
    return [...this.entries.values()]
      .filter(({ waiting, failedAt = -Infinity }) => waiting || failedAt >= since)
      .map(({ attempt: { kind, subject, what }, cause }) => ({ kind, subject, message: `${what} failed: ${cause}` }));
  }

  private async fail(attempt: Attempt, error: unknown): Promise<void> {
    const { what, quiet, save } = attempt;
    const { failures: before = 0, mailedCauses = new Set<string>() } = this.entries.get(keyOf(attempt)) ?? {};
    const [failures, cause] = [before + 1, masked(messageOf(error))];
    const waitMs = backOffMs(failures);
    const state = { failures, cause, retryAt: Date.now() + waitMs };
    this.wait({ ...state, attempt, waiting: true, failedAt: performance.now(), mailedCauses }, waitMs);
    this.log.error({ cause, retrySeconds: waitMs / 1000 }, `${what} failed`);

    // Only a UserError is written for people, and so is sure to quote nothing from a file.
    const isExplained = error instanceof UserError;
    const isNewCause = isExplained && !mailedCauses.has(cause) && mailedCauses.size < MAX_MAILED_CAUSES;
    if (!quiet && (isNewCause || failures % FAILURES_PER_REMINDER === 1)) {
      mailedCauses.add(cause);
      const text = `${what} failed, and will be tried again.\n${isExplained ? cause : "The log has the cause."}`;
      const notified = this.notifyOperators({ subject: `${what} failed`, text });
      // Work that does not use the database must not wait for it.
      if (save) await notified;
    }
    await save?.(state).catch(() => undefined);
  }

  private wait(entry: Entry, waitMs: number): void {
    const key = keyOf(entry.attempt);
    entry.waiting = waitMs > 0;
    this.entries.set(key, entry);
    if (!entry.waiting) return;
    this.timers.set(`retry/${key}`, waitMs, () => {
      entry.waiting = false;
      entry.attempt.retry();
    });
  }
}
