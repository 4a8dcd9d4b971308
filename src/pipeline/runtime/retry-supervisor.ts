import type { Logger } from "pino";
import { masked } from "../../records/findings.js";
import { backOffMs, type Timers } from "../../system/timers.js";
import { isSystemError, messageOf, RetryableError, UserError } from "../../system/errors.js";
import type { Conditions } from "./conditions.js";
import { conditionIdOf, failureOf, type Work, type WorkId } from "./work-conditions.js";

export interface Attempt extends Work {
  retry: () => void;
  /** False if the work returned without being tried, so that it proves nothing. */
  wasTried?: () => boolean;
  /** For work that stores its own problem after a failure, together with the state for `resume` after a restart. */
  save?: (state: RetryState, report: FailureReport) => Promise<unknown>;
}

export interface FailureReport {
  /** Fit to be mailed. */
  cause: string;
  /** The cause is new, or the operators last heard of it a day ago. */
  remind: boolean;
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
  /** `save` has not succeeded. */
  isUnsaved?: boolean;
}

/** At the longest back-off, this many failures take about a day. */
const FAILURES_PER_REMINDER = 100;
const MAX_MAILED_CAUSES = 5;

const keyOf = ({ kind, subject = "" }: WorkId): string => `${kind}/${subject}`;

/** Runs background work. A failure is logged, and is a problem until a retry succeeds. Retries back off, and never end. */
export class RetrySupervisor {
  private readonly entries = new Map<string, Entry>();

  constructor(
    private readonly log: Logger,
    private readonly timers: Timers,
    private readonly stopSignal: AbortSignal,
    private readonly conditions: Conditions,
  ) {}

  /** Never throws. Returns false if the work failed, or is still waiting after its last failure. */
  async attempt(attempt: Attempt, work: () => Promise<void>): Promise<boolean> {
    if (this.isWaiting(attempt)) return false;
    try {
      await work();
      if (attempt.wasTried?.() ?? true) this.succeed(attempt);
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

  /** Ends every back-off or that of one piece of work, for an operator who has fixed the cause. */
  endWaiting(only?: WorkId): void {
    for (const [key, entry] of this.entries) if (!only || key === keyOf(only)) entry.waiting = false;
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

  /** The failures that their own `save` has not stored. */
  unsaved(): string[] {
    return [...this.entries.values()]
      .filter(({ isUnsaved }) => isUnsaved)
      .map(({ attempt, cause }) => `${attempt.what} failed: ${cause}`);
  }

  private succeed(work: Work): void {
    if (this.entries.delete(keyOf(work))) this.log.info(`${work.what} works again`);
    // Work returns early when the hub stops.
    if (this.stopSignal.aborted) return;
    if (work.kind === "job") this.conditions.clearEverywhere(conditionIdOf(work), "The job has run.");
    else this.conditions.clear(conditionIdOf(work), "It works again.");
  }

  private async fail(attempt: Attempt, error: unknown): Promise<void> {
    const { what, save } = attempt;
    const { failures: before = 0, mailedCauses = new Set<string>() } = this.entries.get(keyOf(attempt)) ?? {};
    const [failures, cause] = [before + 1, masked(messageOf(error))];
    const waitMs = Math.max(backOffMs(failures), error instanceof RetryableError ? error.minWaitMs : 0);
    const state = { failures, cause, retryAt: Date.now() + waitMs };
    const entry: Entry = { ...state, attempt, waiting: true, failedAt: performance.now(), mailedCauses };
    this.wait(entry, waitMs);
    this.log.error({ cause, retrySeconds: waitMs / 1000 }, `${what} failed`);

    // Only a UserError is written for people, and so is sure to quote nothing from a file.
    const isExplained = error instanceof UserError;
    const isNewCause = isExplained && !mailedCauses.has(cause) && mailedCauses.size < MAX_MAILED_CAUSES;
    const remind = failures > 1 && (isNewCause || failures % FAILURES_PER_REMINDER === 1);
    if (failures === 1 || remind) mailedCauses.add(cause);
    // The system's errors name a call and a path.
    const report = { cause: isExplained || isSystemError(error) ? cause : "The log has the cause.", remind };
    if (!save) return this.conditions.raise(conditionIdOf(attempt), failureOf(attempt, report.cause), { remind });
    entry.isUnsaved = true;
    // After an error, the next failure saves it.
    await save(state, report).then(
      () => (entry.isUnsaved = false),
      () => undefined,
    );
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
