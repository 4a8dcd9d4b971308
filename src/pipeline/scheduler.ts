import type { HubContext } from "./runtime/context.js";
import type { Job } from "../contract/exchange.js";
import { cutoffAfter } from "../contract/job-times.js";
import { jobs } from "../site/jobs.js";

const LANE = "jobs";

/** Works out from the store which cut-offs have passed, so a late wake-up or days of downtime lose none. */
export class Scheduler {
  constructor(
    private readonly context: HubContext,
    private readonly onCommitted: () => void,
  ) {}

  /** Runs every cut-off that has passed, oldest first across jobs, since one job may report what another did. */
  async catchUp(among: readonly Job[] = jobs): Promise<void> {
    if (!(await this.oldestDue(among))) return;
    await this.context.own(LANE, async (owner) => {
      let working = among;
      for (let job; !owner.stopping && (job = await this.oldestDue(working));) {
        const failed = !(await this.run(owner, job, false));
        if (failed) working = working.filter((other) => other !== job);
      }
    });
  }

  async runNow(job: Job): Promise<void> {
    if (job.drainsQueue) await this.context.own(LANE, (owner) => this.run(owner, job, true));
    else await this.catchUp([job]);
  }

  private run({ faults, workers, log }: HubContext, { name }: Job, onDemand: boolean): Promise<boolean> {
    // The next wake-up is the retry.
    return faults.attempt({ what: `The job ${name}`, retry: () => undefined }, async () => {
      const cutoff = await workers.run("runJob", { name, onDemand });
      if (cutoff) log.info({ job: name, cutoff }, "job done");
      this.onCommitted();
    });
  }

  private async oldestDue(among: readonly Job[]): Promise<Job | undefined> {
    const { db, site, clock } = this.context;
    const rows = await db.selectFrom("jobs").selectAll().execute();
    const next = among.flatMap((job) => {
      const last = rows.find(({ name }) => name === job.name)?.last_cutoff;
      return last ? [{ job, at: cutoffAfter(job, site.config, last).toMillis() }] : [];
    });
    return next.filter(({ at }) => at <= clock.now().toMillis()).sort((a, b) => a.at - b.at)[0]?.job;
  }
}
