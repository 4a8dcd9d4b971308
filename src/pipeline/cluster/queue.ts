// graphile-worker shares out the work: a job names a partner or an outbox queue, and goes to a node that has room. A
// job is only a hint. The work itself is in the database, and is offered again every few seconds, so nothing waits for
// a dead node's job.
import { setTimeout as delay } from "node:timers/promises";
import { Logger as QueueLogger, makeWorkerUtils, run, runMigrations, type Runner } from "graphile-worker";
import { sql } from "kysely";
import type pg from "pg";
import type { Logger } from "pino";
import { explained, newPool } from "../../store/postgres-connection.js";
import type { Db } from "../../store/tables.js";
import { messageOf } from "../../system/errors.js";

export type JobKind = "arrival" | "delivery";

export interface Consumer {
  kind: JobKind;
  concurrency: number;
  /** Never throws. */
  work: (key: string) => Promise<void>;
}

const RESTART_MS = 1000;
const STOP_MS = 1000;
const HOUR_MS = 3_600_000;

export class Queue {
  private readonly pool: pg.Pool;
  private readonly logger: QueueLogger;
  private readonly stopper = new AbortController();
  private readonly running: Promise<void>[] = [];

  constructor(
    url: string,
    private readonly db: Db,
    private readonly log: Logger,
  ) {
    this.pool = newPool(url, "batchdock queue", 6);
    // The work reports its own errors, so these are only for debugging.
    this.logger = new QueueLogger(() => (_level, message) => {
      log.debug(`graphile-worker: ${message}`);
    });
  }

  async start(consumers: Consumer[]): Promise<void> {
    await runMigrations({ pgPool: this.pool, logger: this.logger }).catch((error: unknown) =>
      Promise.reject(explained(error) as Error),
    );
    this.running.push(
      ...consumers.map((consumer) => this.repeat(RESTART_MS, () => this.consume(consumer))),
      this.repeat(HOUR_MS, () => this.removeDeadJobs()),
    );
  }

  /** A key that is waiting already keeps its one job, and its place. */
  async offer(kind: JobKind, keys: string[]): Promise<void> {
    if (keys.length === 0) return;
    // Sorted, so that two nodes lock the same jobs in the same order.
    await sql`select graphile_worker.add_job(${kind}::text, json_build_object('key', key), max_attempts => 1,
      job_key => ${kind}::text || '/' || key, job_key_mode => 'preserve_run_at')
      from unnest(${keys.toSorted()}::text[]) as key`.execute(this.db);
  }

  /** Takes no more jobs. Those in progress continue, and the dispatcher and the outbox wait for them. */
  async close(): Promise<void> {
    this.stopper.abort();
    await Promise.all(this.running);
    await waitBriefly(this.pool.end());
  }

  private async repeat(pauseMs: number, work: () => Promise<void>): Promise<void> {
    const { signal } = this.stopper;
    while (!signal.aborted) {
      await work().catch((error: unknown) => {
        this.log.warn({ cause: messageOf(error) }, "the queue was interrupted");
      });
      await delay(pauseMs, undefined, { signal }).catch(() => undefined);
    }
  }

  private async consume({ kind, concurrency, work }: Consumer): Promise<void> {
    const { signal } = this.stopper;
    const runner: Runner = await run({
      ...{ pgPool: this.pool, logger: this.logger, concurrency, noHandleSignals: true, parsedCronItems: [] },
      // Unbatched, a failure to mark a job as done is an unhandled rejection. Batched, it ends the runner.
      preset: { worker: { completeJobBatchDelay: 0, failJobBatchDelay: 0 } },
      taskList: { [kind]: (payload) => work((payload as { key: string }).key) },
    });
    // After a fatal error a runner takes no more jobs, and may never report that it has stopped. So it is abandoned.
    await new Promise<void>((resolve) => {
      const end = (): void => {
        signal.removeEventListener("abort", end);
        resolve();
      };
      runner.events.on("pool:fatalError", end).on("worker:fatalError", end);
      runner.promise.then(end, end);
      signal.addEventListener("abort", end);
      if (signal.aborted) end();
    });
    await waitBriefly(runner.stop());
  }

  private async removeDeadJobs(): Promise<void> {
    const utils = await makeWorkerUtils({ pgPool: this.pool, logger: this.logger });
    await utils.cleanup({ tasks: ["DELETE_PERMAFAILED_JOBS"] }).finally(() => utils.release());
  }
}

async function waitBriefly(stopping: Promise<void>): Promise<void> {
  const timeout = new AbortController();
  await Promise.race([stopping, delay(STOP_MS, undefined, timeout)]).catch(() => undefined);
  timeout.abort();
}
