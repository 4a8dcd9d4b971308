import type { DateTime } from "luxon";
import type { Partner } from "../../../config/schema.js";
import type { Commit } from "../../../contract/commit.js";
import { Layout } from "../../../records/layout/layout.js";
import type { JobRun } from "../../../contract/exchange.js";
import { statesOf } from "../settings.js";
import { clearProblem } from "../../../contract/problems.js";
import { sendBatchFile, type OutboundRecord } from "./batch-file.js";
import { catchUpTo, jobProblemKey, openCutoffs } from "./catch-up.js";
import { filesOf, type StateFile } from "./files.js";
import { PreparedFiles } from "./prepared.js";
import type { StateJob } from "./schedule.js";

/**
 * A job first sends the files prepared for missed cut-offs. When on time it has none, and writes its files directly.
 */
export function runOf(job: StateJob): JobRun {
  return async (commit, { cutoff, onDemand }) => {
    for (const [client, states] of statesOf(commit.config)) {
      const prepared = new PreparedFiles(commit, client, job.name);
      // A job that drains a queue runs once for all missed cut-offs. A manual run also takes what has arrived since.
      const open = await openCutoffs(commit, client, cutoff, [job]);
      const unprepared = open.map(({ at }) => at);
      if (!job.drainsQueue) await catchUpTo(commit, client, { job, at: cutoff });
      else if (onDemand) unprepared.push(cutoff);

      for (const at of await prepared.cutoffsUpTo(cutoff)) {
        for (const file of filesOf(job.name, at)) await send(commit, states, file, at, prepared.records(file, at));
        await prepared.remove(at);
      }
      for (const at of unprepared)
        for (const file of filesOf(job.name, at))
          await send(commit, states, file, at, file.records(commit, client, at));
      await clearProblem(commit, jobProblemKey(client, job), "The job has run.");
    }
  };
}

/** Reads the records once, since making them may change the books. The header carries the cut-off. */
async function send(
  commit: Commit,
  states: Partner[],
  { layout, batchId, unlessEmpty }: StateFile,
  cutoff: DateTime,
  batches: AsyncIterable<OutboundRecord[]>,
): Promise<void> {
  const file = { layout: Layout.builtIn(layout), batchId, createdAt: cutoff };
  const [only] = states;
  if (only && states.length === 1 && !unlessEmpty) return sendBatchFile(commit, { ...file, partner: only }, batches);
  const spool = commit.spool<OutboundRecord>();
  let count = 0;
  for await (const records of batches) {
    await spool.add(records);
    count += records.length;
  }
  if (count === 0 && unlessEmpty) return;
  for (const partner of states) await sendBatchFile(commit, { ...file, partner }, spool.batches());
}
