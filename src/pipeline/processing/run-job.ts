import type { TaskContext } from "./task-context.js";
import { exchanges } from "../../exchanges/index.js";
import { Commit } from "../../contract/commit.js";
import { nextNumber } from "../../store/counters.js";
import { lockBooks } from "../../store/locks.js";
import { crashPoint } from "../../system/crash-points.js";
import { fromDbTime, toDbTime } from "../../system/clock.js";
import { cutoffAfter, scheduleOf } from "../../contract/job-times.js";
import { jobNamed } from "../../site/jobs.js";

export interface JobResult {
  cutoff: string;
  /** What the job says that it did. */
  message?: string;
}

/**
 * Runs a job for its oldest cut-off that has passed, in a worker thread. The cut-off is recorded in the transaction
 * that makes its outputs, so each is reported once. Returns `undefined` where none was due.
 */
export async function runJob(context: TaskContext, name: string, onDemand: boolean): Promise<JobResult | undefined> {
  const { db, site, clock } = context;
  const job = jobNamed(name);
  const run = await job.load({ db, config: site.config, keyring: site.keyring, now: clock.now() }, onDemand);
  const reported = await db.transaction().execute(async (transaction) => {
    await lockBooks(
      transaction,
      exchanges.filter((exchange) => exchange.jobs.includes(job)).map(({ name }) => name),
    );
    const { zone } = scheduleOf(job, site.config);
    const now = clock.now().setZone(zone);
    const row = await transaction.selectFrom("jobs").selectAll().where("name", "=", name).executeTakeFirstOrThrow();
    const from = fromDbTime(row.last_cutoff, zone);
    const next = cutoffAfter(job, site.config, row.last_cutoff);
    if (next > now && !(onDemand && job.drainsQueue)) return undefined;
    const cutoff = job.drainsQueue || job.skipsMissed ? now : next;

    const cause = { id: name, run: await nextNumber(transaction, "job-runs") };
    const message = await run(new Commit(transaction, now, cause, site, context), { from, cutoff, onDemand });
    if (cutoff > from)
      await transaction
        .updateTable("jobs")
        .set({ last_cutoff: toDbTime(cutoff) })
        .where("name", "=", name)
        .execute();
    crashPoint("job.applied");
    return { cutoff: toDbTime(cutoff), message: message ?? undefined };
  });
  crashPoint("job.done");
  return reported;
}
