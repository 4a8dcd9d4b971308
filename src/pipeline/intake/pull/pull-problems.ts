// The problems of single files on a partner's server. A server that fails as a whole is the retry supervisor's.
import { createHash } from "node:crypto";
import type { NewProblem } from "../../../contract/problems.js";
import { masked } from "../../../records/findings.js";
import { plural, printable } from "../../../system/text.js";
import { backOffMs } from "../../../system/timers.js";
import { isAboutOneFile } from "./download.js";
import type { Skipped } from "./plan.js";
import type { PulledPartner } from "./survey.js";

export const PULL_PROBLEMS = "pull/";

const MAX_LISTED = 10;
/** A try may download a large file, so the wait after it is at least this many times as long as it took. */
const WAIT_PER_TRY = 20;

interface Failure {
  cause: string;
  failures: number;
  retryAt: number;
}

/** Spaces out the tries for one partner's files that keep failing. */
export class FileRetries {
  private failed = new Map<string, Failure>();
  private earlier = new Map<string, Failure>();

  /** Forgets the files that the pull before did not come to. */
  beginPull({ ignoreWaits }: { ignoreWaits: boolean }): void {
    this.earlier = ignoreWaits ? new Map<string, Failure>() : this.failed;
    this.failed = new Map();
  }

  /** Returns the cause if `work` fails, or if it has failed and must still wait. `key` changes with the file. */
  async attempt(key: string, work: () => Promise<void>): Promise<string | undefined> {
    let failure = this.failed.get(key) ?? this.earlier.get(key);
    const startedAt = performance.now();
    try {
      if (!failure || failure.retryAt <= startedAt) return await work().then(() => undefined);
    } catch (error) {
      if (!isAboutOneFile(error)) throw error;
      const [failures, now] = [(failure?.failures ?? 0) + 1, performance.now()];
      const retryAt = now + Math.max(backOffMs(failures), (now - startedAt) * WAIT_PER_TRY);
      failure = { cause: error.message, failures, retryAt };
    }
    this.failed.set(key, failure);
    return failure.cause;
  }
}

const shown = (text: string): string => masked(printable(text));

export function problemsOfPull(
  { id, pull }: PulledPartner,
  notFetched: Skipped[],
  notRemoved: Skipped[],
): NewProblem[] {
  const common = { kind: "pull", severity: "warning", partner: id } as const;
  const retry = "The hub keeps trying, and batchdock run pull tries at once.";
  const problems: NewProblem[] = notFetched.map(({ name, reason }) => ({
    ...common,
    key: `${PULL_PROBLEMS}${id}/file/${createHash("sha256").update(name).digest("base64url")}`,
    summary: `${shown(name)} cannot be fetched from the server of ${id}`,
    cause: `${shown(reason)} Later files are fetched without it, so it will be out of order.`,
    nextStep: `Fix the cause, or ask ${id} to fix or remove it. ${retry}`,
  }));
  if (notRemoved.length === 0) return problems;
  const causes = notRemoved.slice(0, MAX_LISTED).map(({ name, reason }) => shown(`${name}: ${reason}`));
  return problems.concat({
    ...common,
    key: `${PULL_PROBLEMS}${id}/not-removed`,
    summary: `${plural(notRemoved.length, "fetched file")} cannot be ${pull.after}d on the server of ${id}`,
    cause: `${causes.join(" ")} What has been fetched is in the vault, and is not taken a second time.`,
    nextStep: `Ask ${id} to allow it, or set pull.after to leave. ${retry}`,
  });
}
