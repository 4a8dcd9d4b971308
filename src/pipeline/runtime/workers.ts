import { rm } from "node:fs/promises";
import { join } from "node:path";
import type { Logger } from "pino";
import type { Cluster } from "../cluster/cluster.js";
import { notAdmitted, type Admit } from "../processing/admission.js";
import type { Clock } from "../../system/clock.js";
import type { Site } from "../../site/site.js";
import type { Lease } from "../../store/locks.js";
import type { Db } from "../../store/tables.js";
import { randomId } from "../../system/durable.js";
import { codeOf, messageOf } from "../../system/errors.js";
import { NEEDS_CHILD_PROCESS } from "../../system/child-process-needed.js";
import { runInOwnProcess } from "./child-process.js";
import { TaskJournal } from "../processing/task-journal.js";
import { resultOf } from "../processing/task-reply.js";
import type { TaskInput, TaskName, TaskRequest, TaskResult } from "../processing/tasks.js";
import { Threads } from "./threads.js";

/** Any kill counts, so one death says little about the work that was in hand. */
const DEATHS_BEFORE_ALONE = 2;

/** Names the work of each task that is tried again after a death, or writes to the vault. */
const WORK_NAMES: { [Name in TaskName]?: (input: TaskInput<Name>) => string } = {
  processArrival: ({ fileId }) => `file-${fileId}`,
  stageOutput: ({ fileId }) => `output-${fileId}`,
  runJob: ({ name }) => `job-${name}`,
  performAction: ({ id }) => `once-action-${encodeURIComponent(id)}`,
};

export interface TaskOptions {
  lease?: Lease;
  /** Asked before the task reads a large file. Where it gives false, the task fails with `NOT_ADMITTED`. */
  admit?: Admit;
  /** In a process of its own, and beside no large file. */
  alone?: boolean;
  /** In place of the hub's. */
  clock?: Clock;
}

interface WorkersDeps {
  readonly site: Site;
  readonly clock: Clock;
  readonly db: Db;
  readonly log: Logger;
  readonly cluster: Cluster | undefined;
}

/** Runs tasks off the thread that serves SFTP, and clears up after those that end badly. */
export class Workers {
  private readonly pool: Threads;

  /** A thread is slow to start and keeps nothing of a site, so hubs in one process may share a pool. */
  constructor(
    private readonly deps: WorkersDeps,
    private readonly sharedPool?: Threads,
  ) {
    this.pool = sharedPool ?? new Threads(deps.site.config.intake);
  }

  async run<Name extends TaskName>(
    name: Name,
    input: TaskInput<Name>,
    options: TaskOptions = {},
  ): Promise<TaskResult<Name>> {
    try {
      return await this.runOnce(name, input, options);
    } catch (error) {
      if (codeOf(error) !== NEEDS_CHILD_PROCESS) throw error;
      return this.runOnce(name, input, { ...options, alone: true });
    }
  }

  async close(): Promise<void> {
    if (!this.sharedPool) await this.pool.close();
  }

  private async runOnce<Name extends TaskName>(
    name: Name,
    input: TaskInput<Name>,
    options: TaskOptions,
  ): Promise<TaskResult<Name>> {
    const { db, log } = this.deps;
    const work = WORK_NAMES[name]?.(input);
    if (work === undefined) return this.execute(name, input, options);

    const { paths, vault } = options.lease ? this.deps.site.under(options.lease) : this.deps.site;
    const journal = new TaskJournal(join(paths.journals, work));
    const { deaths, outputs: earlierOutputs } = await journal.read();
    const alone = options.alone === true || deaths >= DEATHS_BEFORE_ALONE;
    if (alone && options.admit?.(Infinity) === false) throw notAdmitted();
    if (alone) log.warn({ work, deaths }, "running in a process of its own");

    // The task's own result stands, whatever becomes of this.
    const warn = (error: unknown): void =>
      log.warn({ work, cause: messageOf(error) }, "cleaning up after a task failed");
    await journal.saveStartSettings();
    try {
      const result = await this.execute(name, input, { ...options, alone }, journal);
      await (earlierOutputs.length > 0 ? journal.cleanUp(db, vault) : journal.remove()).catch(warn);
      return result;
    } catch (error) {
      await journal.cleanUp(db, vault, deaths).catch(warn);
      throw error;
    }
  }

  private async execute<Name extends TaskName>(
    name: Name,
    input: TaskInput<Name>,
    { lease, admit, alone = false, clock = this.deps.clock }: TaskOptions,
    journal?: TaskJournal,
  ): Promise<TaskResult<Name>> {
    const { site, cluster } = this.deps;
    const request: TaskRequest = {
      name,
      input,
      root: site.paths.root,
      configText: site.configText,
      clockOffsetMs: clock.offsetMs,
      node: cluster?.membership.node,
      lease,
      journalPath: journal?.path,
      scratchName: randomId(),
      alone,
    };
    const { workerHeapBytes } = site.config.intake;
    const reply = await (alone ? runInOwnProcess({ request, workerHeapBytes }) : this.pool.run(request, admit))
      // A worker that lives to reply has removed its own.
      .catch(async (error: unknown) => {
        await rm(join(site.paths.scratch, request.scratchName), { recursive: true, force: true });
        throw error;
      });
    return resultOf(reply) as TaskResult<Name>;
  }
}
