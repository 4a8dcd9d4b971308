import { mailHeldNotices } from "../contract/mail-bursts.js";
import { mailDueDigests } from "../contract/partner-mail.js";
import { mailHeldProblems } from "../contract/problem-mail.js";
import type { Site } from "../site/site.js";
import type { Db } from "../store/tables.js";
import type { Clock } from "../system/clock.js";
import { KeyedQueue } from "../system/keyed-queue.js";
import type { Collections } from "./collection/collections.js";
import { checkUncollected } from "./collection/uncollected.js";
import { checkExpectedFiles } from "../site/expected/check.js";
import { remindOfHeldFiles } from "../site/holds/reminders.js";
import type { Dispatcher } from "./intake/dispatch/dispatcher.js";
import type { Outbox } from "./outbox/outbox.js";
import type { Leased, WithLease } from "./runtime/leased.js";
import type { RetrySupervisor } from "./runtime/retry-supervisor.js";
import type { Scheduler } from "./scheduler.js";

interface TimedWorkDeps {
  /** Nothing else replaces it. */
  clock: Clock;
  readonly site: Site;
  readonly db: Db;
  readonly retries: RetrySupervisor;
  readonly withLease: WithLease;
  readonly dispatcher: Dispatcher;
  readonly scheduler: Scheduler;
  readonly outbox: Outbox;
  readonly collections: Collections;
}

/** Starts the work that depends on the time. A sandbox's clock changes here too, so never in the middle of that work. */
export class TimedWork {
  private readonly queue = new KeyedQueue();

  constructor(private readonly deps: TimedWorkDeps) {}

  /** Runs the cut-offs that have passed, and the arrivals whose business day has come. */
  tick(): Promise<void> {
    const { dispatcher, retries, scheduler } = this.deps;
    return this.queue.coalesce("clock", async () => {
      void dispatcher.wake();
      await this.checkDeadlines();
      if (await this.queueHeldMail()) this.deps.outbox.wake();
      await retries.attempt({ kind: "find-jobs", what: "Finding the jobs that are due", retry: () => undefined }, () =>
        scheduler.catchUp(),
      );
    });
  }

  async checkDeadlines(): Promise<void> {
    const { deps } = this;
    await deps.retries.attempt(
      { kind: "late-files", what: "Looking for files that are late", retry: () => undefined },
      async () => {
        const alert = ({ db, site }: Leased): Promise<boolean> => checkExpectedFiles(db, site.config, deps.clock.now());
        if (await deps.withLease("deadlines", alert, { ifFree: true })) deps.outbox.wake();
      },
    );
    await this.checkCollections();
    await this.checkHolds();
  }

  private async checkHolds(): Promise<void> {
    const { db, site, clock, retries, outbox } = this.deps;
    await retries.attempt(
      { kind: "hold-reminders", what: "Reminding of held files", retry: () => undefined },
      async () => {
        if (await remindOfHeldFiles({ db, config: site.config, now: clock.now() })) outbox.wake();
      },
    );
  }

  private async checkCollections(): Promise<void> {
    const { deps } = this;
    await deps.collections.storeNotes();
    await deps.retries.attempt(
      { kind: "uncollected", what: "Looking for outputs that were not collected", retry: () => undefined },
      async () => {
        const check = ({ db, site }: Leased): Promise<boolean> =>
          checkUncollected({ db, config: site.config, now: deps.clock.now() });
        if (await deps.withLease("collections", check, { ifFree: true })) deps.outbox.wake();
      },
    );
  }

  /** Queues the digests and the summaries that are due. `isLastChance` does not wait for a summary's time. */
  async queueHeldMail({ isLastChance = false } = {}): Promise<boolean> {
    const { db, site, clock, retries } = this.deps;
    const queued: boolean[] = [];
    await retries.attempt(
      { kind: "held-mail", what: "Queueing summaries and digests", retry: () => undefined },
      async () => {
        queued.push(await mailHeldProblems(db, site.config, clock.now(), isLastChance));
        queued.push(await mailHeldNotices({ db, config: site.config, now: clock.now() }, isLastChance));
        queued.push(await mailDueDigests(db, site.config, clock.now()));
      },
    );
    return queued.includes(true);
  }

  /** For a sandbox. Resolves once the cut-offs up to the new time have run. */
  async setClock(clock: Clock): Promise<void> {
    await this.queue.run("clock", () => Promise.resolve((this.deps.clock = clock)));
    await this.tick();
  }

  /** Uses `clock` in place of the hub's while `work` runs. Cut-offs wait for `work`, so it must not wait for a delivery. */
  withClock(clock: Clock | undefined, work: () => Promise<void>): Promise<void> {
    const { deps } = this;
    return this.queue.run("clock", async () => {
      const hubClock = deps.clock;
      deps.clock = clock ?? hubClock;
      await work().finally(() => (deps.clock = hubClock));
    });
  }

  idle(): Promise<void> {
    return this.queue.idle();
  }
}
