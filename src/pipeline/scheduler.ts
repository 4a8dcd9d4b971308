import type { Logger } from "pino";
import type { Site } from "../site/site.js";
import type { Clock } from "../system/clock.js";
import type { Db } from "../store/tables.js";
import type { RetrySupervisor } from "./runtime/retry-supervisor.js";
import type { WithLease, Leased } from "./runtime/leased.js";
import type { Job } from "../contract/exchange.js";
import { cutoffAfter } from "../contract/job-times.js";
import { jobs } from "../site/jobs.js";

const LEASE_KEY = "jobs";

interface SchedulerDeps {
  readonly site: Site;
  readonly clock: Clock;
  readonly db: Db;
  readonly log: Logger;
  readonly stopping: boolean;
  readonly retries: RetrySupervisor;
  readonly withLease: WithLease;
}

/**
 * Runs the jobs. It reads from the database which cut-offs have passed, so a late tick or days of downtime skip none.
 */
export class Scheduler {
  constructor(
    private readonly deps: SchedulerDeps,
    private readonly onCommitted: () => void,
  ) {}

  /** Runs every cut-off that has passed, oldest first across jobs, since one job may report what another did. */
  async catchUp(among: readonly Job[] = jobs): Promise<void> {
    if (!(await this.oldestDue(among))) return;
    await this.deps.withLease(LEASE_KEY, async (leased) => {
      let working = among;
      for (let job; !this.deps.stopping && (job = await this.oldestDue(working));) {
        const { failed } = await this.run(leased, job, false);
        if (failed) working = working.filter((other) => other !== job);
      }
    });
  }

  /** For a job that drains a queue, a cut-off is always due. */
  async runNow(job: Job): Promise<{ wasDue: boolean; message?: string }> {
    if (!job.drainsQueue) {
      const wasDue = (await this.oldestDue([job])) !== undefined;
      await this.catchUp([job]);
      return { wasDue };
    }
    const result = await this.deps.withLease(LEASE_KEY, (leased) => this.run(leased, job, true));
    return { wasDue: true, message: result?.message };
  }

  private async run(
    { workers }: Leased,
    { name }: Job,
    onDemand: boolean,
  ): Promise<{ failed: boolean; message?: string }> {
    const { retries, log } = this.deps;
    let message: string | undefined;
    // The next tick retries it.
    const isDone = await retries.attempt(
      { kind: "job", subject: name, what: `The job ${name}`, retry: () => undefined },
      async () => {
        const result = await workers.run("runJob", { name, onDemand });
        if (result) log.info({ job: name, cutoff: result.cutoff }, "job done");
        message = result?.message;
        this.onCommitted();
      },
    );
    return { failed: !isDone, message };
  }

  private async oldestDue(among: readonly Job[]): Promise<Job | undefined> {
    const { db, site, clock } = this.deps;
    const rows = await db.selectFrom("jobs").selectAll().execute();
    const next = among.flatMap((job) => {
      const last = rows.find(({ name }) => name === job.name)?.last_cutoff;
      return last ? [{ job, at: cutoffAfter(job, site.config, last).toMillis() }] : [];
    });
    return next.filter(({ at }) => at <= clock.now().toMillis()).sort((a, b) => a.at - b.at)[0]?.job;
  }
}
