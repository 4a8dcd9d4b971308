// A file made late must equal the one that would have been made on time. The books keep no history of cards, names or
// addresses, and aging decides what later rows may spend. So before anything changes the books, the records of every
// earlier cut-off are prepared, in order. They then wait for their job, which numbers and sends the files. The
// trade-off is that the first file after a missed cut-off does that cut-off's work.
import { sql } from "kysely";
import type { DateTime } from "luxon";
import type { Partner } from "../../../config/schema.js";
import type { Commit } from "../../../contract/commit.js";
import { toDbTime } from "../../../system/clock.js";
import { cutoffAfter } from "../../../contract/job-times.js";
import { isSystemError, messageOf } from "../../../system/errors.js";
import { closedCutoffs } from "../books/closed-cutoffs.js";
import { settingsOf, statesOf } from "../settings.js";
import { openProblem } from "../../../contract/problems.js";
import { masked } from "../../../records/findings.js";
import { PreparedFiles } from "./prepared.js";
import { STATE_JOBS, type StateJob } from "./schedule.js";

export interface Cutoff {
  job: StateJob;
  at: DateTime;
}

function inOrder(a: Cutoff, b: Cutoff): number {
  return a.at.toMillis() - b.at.toMillis() || STATE_JOBS.indexOf(a.job) - STATE_JOBS.indexOf(b.job);
}

/** The jobs' cut-offs up to `until` that have been neither sent nor prepared, oldest first. */
export async function openCutoffs(
  { db, config }: Commit,
  client: string,
  until: DateTime,
  jobs = STATE_JOBS,
): Promise<Cutoff[]> {
  const closed = await closedCutoffs(db, client);
  const open: Cutoff[] = [];
  for (const job of jobs) {
    const last = closed.get(job.name) ?? toDbTime(until);
    for (let at = cutoffAfter(job, config, last); at <= until; at = cutoffAfter(job, config, toDbTime(at)))
      open.push({ job, at });
  }
  return open.sort(inOrder);
}

export async function catchUpToNow(commit: Commit, partner: Partner): Promise<void> {
  const client = settingsOf(partner).clientNumber;
  if (statesOf(commit.config).has(client))
    await prepareEach(commit, client, await openCutoffs(commit, client, commit.now));
}

/** Jobs can be run by hand in any order, and one can fail while the others go on. */
export async function catchUpTo(commit: Commit, client: string, own: Cutoff): Promise<void> {
  const open = await openCutoffs(commit, client, own.at);
  await prepareEach(
    commit,
    client,
    open.filter((cutoff) => inOrder(cutoff, own) < 0),
  );
}

/** A job that fails is skipped, since benefits must load even if a report cannot be made. */
async function prepareEach(commit: Commit, client: string, cutoffs: Cutoff[]): Promise<void> {
  const { db } = commit;
  const failed = new Set<StateJob>();
  for (const { job, at } of cutoffs) {
    if (failed.has(job)) continue;
    await sql`savepoint cutoff`.execute(db);
    try {
      await new PreparedFiles(commit, client, job.name).prepare(at);
    } catch (error) {
      // A temporary error, such as a full disk, stops the caller too, and both are retried.
      if (isSystemError(error)) throw error;
      await sql`rollback to savepoint cutoff`.execute(db);
      failed.add(job);
      await openJobProblem(commit, client, { job, at }, error);
    }
    await sql`release savepoint cutoff`.execute(db);
  }
}

export function jobProblemKey(client: string, job: StateJob): string {
  return `ebt-job/${client}/${job.name}`;
}

function openJobProblem(commit: Commit, client: string, { job, at }: Cutoff, error: unknown): Promise<void> {
  return openProblem(commit, {
    key: jobProblemKey(client, job),
    kind: "error",
    severity: "warning",
    subject: `the job ${job.name} fails for client ${client}`,
    summary: `The job ${job.name} fails for client ${client}`,
    cause: `Its cut-off of ${at.toFormat("yyyy-MM-dd HH:mm ZZZZ")} could not be processed: ${masked(messageOf(error))}
Files are still being applied, so what this job sends later may show changes made after its cut-off.`,
    nextStep: `Fix the cause, then use batchdock run ${job.name}.`,
  });
}
