import { isIntakeJob, jobNamed } from "../site/jobs.js";
import { filesAfter, findFile, lastPosition, UNFINISHED } from "../store/files.js";
import type { RetireWork } from "../site/owners/remove.js";
import { isRetiredName } from "../store/owners.js";
import type { Db } from "../store/tables.js";
import type { Clock } from "../system/clock.js";
import { randomId } from "../system/durable.js";
import { KeyedQueue } from "../system/keyed-queue.js";
import type { RunReport, Work } from "./control.js";
import type { ClaimImporter } from "./intake/import/claim-importer.js";
import type { Dispatcher } from "./intake/dispatch/dispatcher.js";
import type { Puller } from "./intake/pull/puller.js";
import type { Outbox } from "./outbox/outbox.js";
import {
  deliverForCommand,
  faultsBesideJob,
  lastOutboxPosition,
  commandWorkOf,
  withDeliveryFailures,
  type CommandWork,
} from "./outbox/command-deliveries.js";
import { isMail, isNotice } from "../contract/queue-kinds.js";
import type { PartnerOwners } from "./partner-owners.js";
import type { ProblemReview } from "./problem-review.js";
import type { Conditions } from "./runtime/conditions.js";
import type { RetrySupervisor } from "./runtime/retry-supervisor.js";
import type { Workers } from "./runtime/workers.js";
import type { Scheduler } from "./scheduler.js";
import { takeSnapshot, type SnapshotDeps } from "./snapshot.js";
import type { TimedWork } from "./timed-work.js";

interface CommandRunnerDeps extends SnapshotDeps {
  readonly db: Db;
  readonly retries: RetrySupervisor;
  readonly conditions: Conditions;
  readonly review: ProblemReview;
  readonly workers: Workers;
  readonly puller: Puller;
  readonly importer: ClaimImporter;
  readonly dispatcher: Dispatcher;
  readonly scheduler: Scheduler;
  readonly timedWork: TimedWork;
  readonly outbox: Outbox;
  readonly owners: PartnerOwners;
  wake(): void;
}

/** `faults` has only those that the retry supervisor does not know. */
type Executed = Omit<RunReport, "faults"> & { faults?: string[]; own?: CommandWork };

/** Runs what a command, the console or the API asks for, waits for its deliveries, and reports the result. */
export class CommandRunner {
  private readonly running = new KeyedQueue();

  constructor(
    private readonly deps: CommandRunnerDeps,
    private readonly isDaemon: boolean,
  ) {}

  /** In a sandbox, `clock` replaces the hub's clock while files and jobs are processed. */
  run(work: Work, clock?: Clock): Promise<RunReport> {
    const { deps } = this;
    // Each has its own key, so they run side by side and `idle` waits for all.
    return this.running.run(randomId(), async () => {
      const startedAt = performance.now();
      const { own, faults = [], ...report } = await this.execute(work, clock);
      if (!this.isDaemon) await this.sendHeldMail();
      const retrying = deps.retries.current(startedAt);
      return {
        ...report,
        faults: [...faults, ...(await withDeliveryFailures(deps, retrying, report.files, isIntakeJob(work)))],
        ...(own?.kind === "job" && { otherFaults: await faultsBesideJob(deps.db, retrying, own) }),
      };
    });
  }

  idle(): Promise<void> {
    return this.running.idle();
  }

  /** No daemon may come to send it later. */
  private async sendHeldMail(): Promise<void> {
    const { timedWork, outbox } = this.deps;
    if (await timedWork.queueHeldMail({ isLastChance: true })) await outbox.drainQueues(isMail);
  }

  private async execute(work: Work, clock?: Clock): Promise<Executed> {
    const { db, retries, timedWork, scheduler, dispatcher, workers, outbox } = this.deps;
    if (work === "snapshot") return { files: [], message: await takeSnapshot(this.deps) };
    if (work === "owners" || (typeof work === "object" && "retire" in work)) return this.changeOwners(work);
    if (isIntakeJob(work)) return this.sweep(clock, { pullsFirst: work === "pull" });
    if (typeof work === "object" && "previewReversal" in work)
      return { files: [], reversal: await workers.run("previewReversal", { fileId: work.previewReversal }, { clock }) };
    const since = await lastOutboxPosition(db);
    let start = await lastPosition(db);
    let message: string | undefined;
    let wasDue: boolean | undefined;
    let own: CommandWork;
    if (typeof work === "string") {
      await timedWork.withClock(clock, async () => {
        retries.endWaiting();
        start = await lastPosition(db);
        ({ wasDue, message } = await scheduler.runNow(jobNamed(work)));
      });
      own = { kind: "job", cause: work, since };
    } else if ("arrival" in work) {
      const position = (await findFile(db, work.arrival))?.position ?? 0;
      retries.endWaiting();
      await timedWork.withClock(clock, () => dispatcher.drain(position));
      own = { kind: "arrival", cause: work.arrival, since };
    } else {
      message = await workers.run("performAction", work, { clock });
      retries.endWaiting();
      own = commandWorkOf(work, since);
    }
    await this.deps.conditions.idle();
    if (this.isDaemon) this.deps.wake();
    await deliverForCommand(this.deps, outbox, own, this.isDaemon);
    const files = (await filesAfter(db, start)).filter(({ cause }) => own.kind !== "job" || cause === own.cause);
    return { files, message, wasDue, own };
  }

  private async changeOwners(work: "owners" | RetireWork): Promise<Executed> {
    const { owners, outbox, review } = this.deps;
    const message = work === "owners" ? await owners.settle().then(() => undefined) : await owners.remove(work);
    // What was staged for a cancelled output is removed when the outbox reaches it.
    await outbox.drainQueues(isRetiredName);
    await review.run();
    if (this.isDaemon) this.deps.wake();
    else await outbox.drainQueues(isMail);
    return { files: [], message };
  }

  private async pull(clock: Clock | undefined): Promise<string[]> {
    const { puller, timedWork } = this.deps;
    // Cut-offs wait for `withClock`, and must not wait for a partner's server unless a sandbox needs its clock.
    if (!clock) return puller.pullAll();
    let faults: string[] = [];
    await timedWork.withClock(clock, async () => void (faults = await puller.pullAll()));
    return faults;
  }

  /** Processes all that is waiting, and publishes the answers. Returns the files that were received, sent, waiting or held. */
  private async sweep(clock: Clock | undefined, { pullsFirst }: { pullsFirst: boolean }): Promise<Executed> {
    const { db, retries, timedWork, importer, dispatcher, outbox } = this.deps;
    const waiting = await db
      .selectFrom("files")
      .select("position")
      .where("status", "in", [...UNFINISHED, "held"])
      .execute();
    const start = await lastPosition(db);
    retries.endWaiting();
    const faults = pullsFirst ? await this.pull(clock) : [];
    // An answered trigger may uncover a newer batch of the same name, so the outbox goes first as well as last.
    await outbox.drainQueues((lane) => !isNotice(lane));
    await timedWork.withClock(clock, async () => {
      await importer.sweepAndWait();
      await dispatcher.drain(await lastPosition(db));
      await timedWork.checkDeadlines();
      await timedWork.queueHeldMail();
    });
    await this.deps.review.run();
    await this.deps.conditions.idle();
    if (this.isDaemon) this.deps.wake();
    await outbox.drain();
    const earlier = new Set(waiting.map(({ position }) => position));
    const first = waiting.reduce((least, { position }) => Math.min(least, position), start + 1);
    const files = await filesAfter(db, first - 1);
    return { files: files.filter(({ position }) => position > start || earlier.has(position)), faults };
  }
}
