import { setMaxListeners } from "node:events";
import type { Logger } from "pino";

import type { Cluster } from "./cluster/cluster.js";
import { Dispatcher } from "./intake/dispatcher.js";
import { Intake } from "./intake/intake.js";
import { ClaimImporter } from "./intake/claim-importer.js";
import { mailOperators } from "../contract/delivery.js";
import { isNotice } from "./outbox/queue-kinds.js";
import type { Notice } from "../contract/notice.js";
import { Outbox } from "./outbox/outbox.js";
import {
  deliverOwn,
  lastOutboxPosition,
  ownWorkOf,
  withDeliveryFaults,
  type OwnWork,
} from "./outbox/own-deliveries.js";
import type { Clock } from "../system/clock.js";
import { jobNamed } from "../site/jobs.js";
import { Scheduler } from "./scheduler.js";
import { MailboxQuota } from "./intake/quota.js";
import { openSiteStore } from "../site/open-store.js";
import type { Site } from "../site/site.js";
import { noteConfiguration } from "../store/audit.js";
import { filesAfter, findFile, lastPosition, UNFINISHED } from "../store/files.js";
import type { Lease } from "../store/locks.js";
import type { Db, FileRow } from "../store/tables.js";
import { Timers } from "../system/timers.js";
import { randomId } from "../system/durable.js";
import { messageOf } from "../system/errors.js";
import { PauseBarrier } from "../system/pause-barrier.js";
import { KeyedQueue } from "../system/keyed-queue.js";
import { alertOnLateFiles } from "./expected-files.js";
import { takeSnapshot } from "./snapshot.js";
import type { HubContext } from "./runtime/context.js";
import type { RunReport, Work } from "./control.js";
import { RetrySupervisor } from "./runtime/retry-supervisor.js";
import { clearJournals, clearLeftovers } from "./leftovers.js";
import { pgpPartnersOf } from "./processing/prepare-pgp.js";
import type { Threads } from "./runtime/threads.js";
import { Workers } from "./runtime/workers.js";

const DELIVERIES_AT_ONCE = 8;

export interface HubOptions {
  isDaemon?: boolean;
  threads?: Threads;
}

/** The pipeline of one site, from mailbox to outbox. On SQLite, whoever opens it holds the site's lock. */
export class Hub implements HubContext {
  private readonly stopper = new AbortController();
  readonly stopSignal = this.stopper.signal;
  readonly timers = new Timers();
  readonly barrier = new PauseBarrier();
  readonly quota = new MailboxQuota(this);
  readonly logins = { sftp: { succeeded: 0, failed: 0 }, web: { succeeded: 0, failed: 0 } };
  readonly faults: RetrySupervisor;
  readonly workers: Workers;
  readonly intake: Intake;
  readonly outbox: Outbox;
  private readonly dispatcher: Dispatcher;
  private readonly scheduler: Scheduler;
  private readonly lanes = new KeyedQueue();
  private readonly importer: ClaimImporter;
  private readonly isDaemon: boolean;

  private constructor(
    public site: Site,
    public clock: Clock,
    readonly db: Db,
    readonly log: Logger,
    readonly cluster: Cluster | undefined,
    { isDaemon = false, threads }: HubOptions,
  ) {
    this.isDaemon = isDaemon;
    const wakeOutbox = (): void => this.outbox.wake();
    // Each open push listens.
    setMaxListeners(0, this.stopSignal);
    this.faults = new RetrySupervisor(log, this.timers, this.stopSignal, (notice) => this.tellOperators(notice));
    this.workers = new Workers(this, threads);
    this.intake = new Intake(this, (partnerId) => this.importer.wake(partnerId));
    this.importer = new ClaimImporter(this, this.intake, isDaemon, (partnerId) => this.wake(partnerId));
    this.outbox = new Outbox(this, this.intake);
    this.dispatcher = new Dispatcher(this, isDaemon, wakeOutbox);
    // A command must not start the pushes of others, only to break them off as it ends.
    this.scheduler = new Scheduler(this, isDaemon ? wakeOutbox : () => undefined);
  }

  static async open(site: Site, clock: Clock, log: Logger, options: HubOptions = {}): Promise<Hub> {
    await site.checkKeys();
    await site.makeMailboxes();
    await clearLeftovers(site);
    const [db, target] = [await openSiteStore(site, clock), site.database];
    const cluster =
      "url" in target ? await (await import("./cluster/cluster.js")).Cluster.join(site, target) : undefined;
    const hub = new Hub(site, clock, cluster?.db ?? db, log, cluster, options);
    try {
      await clearJournals(site, hub.db);
      await hub.intake.recover();
      await hub.outbox.recover();
      await noteConfiguration(hub.db, site.configText);
      return hub;
    } catch (error) {
      await hub.close();
      throw error;
    }
  }

  get stopping(): boolean {
    return this.stopSignal.aborted;
  }

  own<Result>(
    lane: string,
    work: (owner: HubContext) => Promise<Result>,
    { ifFree = false } = {},
  ): Promise<Result | undefined> {
    return this.cluster ? this.cluster.hold(lane, (lease, db) => work(this.fenced(lease, db)), ifFree) : work(this);
  }

  /** The hub as a lease's holder sees it: its files, its transactions and its worker threads end with the lease. */
  private fenced(lease: Lease, db: Db): HubContext {
    const workers: HubContext["workers"] = {
      run: (name, input, options) => this.workers.run(name, input, { ...options, lease }),
    };
    return Object.create(this, {
      site: { get: () => this.site.under(lease) },
      db: { value: db },
      workers: { value: workers },
      own: { value: this.own.bind(this) },
      tellOperators: { value: this.tellOperators.bind(this) },
    }) as HubContext;
  }

  /** From now on this node offers its work to all nodes, and takes its share. `prepare` runs before each piece. */
  async shareWork(prepare: () => Promise<void>): Promise<void> {
    const { dispatcher, outbox } = this;
    // After a long outage, the back-offs would be long too.
    this.cluster?.membership.onReconnect(() => {
      this.faults.endWaiting();
      void this.lookEverywhere();
    });
    await this.cluster?.takeWork(
      [
        {
          kind: "arrival",
          concurrency: this.site.config.intake.workers,
          work: (id) => prepare().then(() => dispatcher.work(id)),
        },
        { kind: "delivery", concurrency: DELIVERIES_AT_ONCE, work: (lane) => prepare().then(() => outbox.work(lane)) },
      ],
      this.log,
    );
  }

  /** A fault is left for the file that meets it, which reports it. */
  prepareForPgp(): void {
    if (pgpPartnersOf(this.site.config).length === 0) return;
    void this.lanes.run("prepare", () => this.workers.run("prepareForPgp", undefined).catch(() => undefined));
  }

  /** Starts on what the store has waiting. */
  wake(partnerId?: string): void {
    void this.dispatcher.wake(partnerId);
    this.outbox.wake();
  }

  /** Gives a partner's claims their places in the order, before a file that comes another way. */
  importClaimsOf(partnerId: string): Promise<void> {
    return this.importer.importClaimsOf(partnerId);
  }

  /** Takes what is ready and starts on it, without waiting for the end. */
  async lookEverywhere(): Promise<void> {
    await this.importer.gather({ waitForUnsteady: false });
    await this.dispatcher.wake();
    this.outbox.wake();
  }

  /** Processes all that is waiting, and publishes the answers. Gives the files that came, went or were waiting. */
  private async sweep(clock?: Clock): Promise<FileRow[]> {
    const waiting = await this.db.selectFrom("files").select("position").where("status", "in", UNFINISHED).execute();
    const start = await lastPosition(this.db);
    this.faults.endWaiting();
    // An answered trigger may uncover a newer batch of the same name, so the outbox goes first as well as last.
    await this.outbox.drainLanes((lane) => !isNotice(lane));
    await this.atClock(clock, async () => {
      await this.importer.gatherAll();
      await this.dispatcher.drain(await lastPosition(this.db));
      await this.watchDeadlines();
    });
    if (this.isDaemon) this.wake();
    await this.outbox.drain();
    const earlier = new Set(waiting.map(({ position }) => position));
    const first = waiting.reduce((least, { position }) => Math.min(least, position), start + 1);
    return (await filesAfter(this.db, first - 1)).filter(({ position }) => position > start || earlier.has(position));
  }

  private async watchDeadlines(): Promise<void> {
    await this.faults.attempt({ what: "Looking for files that are late", retry: () => undefined }, async () => {
      const alert = ({ db, site, clock }: HubContext): Promise<boolean> =>
        alertOnLateFiles(db, site.config, clock.now());
      if (await this.own("deadlines", alert, { ifFree: true })) this.outbox.wake();
    });
  }

  /** Runs the cut-offs that have passed, and the arrivals whose business day has come. */
  tick(): Promise<void> {
    return this.lanes.pass("clock", async () => {
      void this.dispatcher.wake();
      await this.watchDeadlines();
      await this.faults.attempt({ what: "Finding the jobs that are due", retry: () => undefined }, () =>
        this.scheduler.catchUp(),
      );
    });
  }

  /** For a sandbox. It resolves once the cut-offs up to the new time have run. */
  async setClock(clock: Clock): Promise<void> {
    await this.lanes.run("clock", () => Promise.resolve((this.clock = clock)));
    await this.tick();
  }

  /** Does some work to its end. In a sandbox, `clock` stands in for the hub's own while files and jobs are worked on. */
  run(work: Work, clock?: Clock): Promise<RunReport> {
    // Each has a lane of its own, which `close` waits for.
    return this.lanes.run(`run/${randomId()}`, async () => {
      const report = await this.carryOut(work, clock);
      return {
        ...report,
        faults: await withDeliveryFaults(this, this.faults.current(), report.files, work === "sweep"),
      };
    });
  }

  private async carryOut(work: Work, clock?: Clock): Promise<Omit<RunReport, "faults">> {
    if (work === "snapshot") return { files: [], message: await takeSnapshot(this, this.intake) };
    if (work === "sweep") return { files: await this.sweep(clock) };
    const since = await lastOutboxPosition(this.db);
    let start = await lastPosition(this.db);
    let message: string | undefined;
    let own: OwnWork;
    if (typeof work === "string") {
      await this.atClock(clock, async () => {
        this.faults.endWaiting();
        start = await lastPosition(this.db);
        await this.scheduler.runNow(jobNamed(work));
      });
      own = { kind: "job", cause: work, since };
    } else if ("arrival" in work) {
      const position = (await findFile(this.db, work.arrival))?.position ?? 0;
      this.faults.endWaiting();
      await this.atClock(clock, () => this.dispatcher.drain(position));
      own = { kind: "arrival", cause: work.arrival, since };
    } else {
      message = await this.workers.run("performAction", work, { clock });
      this.faults.endWaiting();
      own = ownWorkOf(work, since);
    }
    if (this.isDaemon) this.wake();
    await deliverOwn(this, this.outbox, own, this.isDaemon);
    return { files: await filesAfter(this.db, start), message };
  }

  /** Cut-offs wait for this, so it never waits for a delivery. */
  private atClock(clock: Clock | undefined, work: () => Promise<void>): Promise<void> {
    return this.lanes.run("clock", async () => {
      const ownClock = this.clock;
      this.clock = clock ?? ownClock;
      await work().finally(() => (this.clock = ownClock));
    });
  }

  /** A log-in may be waiting for the reload, so the reload does not wait for the store. The next start makes up for a failure. */
  noteConfiguration(): void {
    void this.lanes.run("alerts", () => noteConfiguration(this.db, this.site.configText).catch(() => undefined));
  }
  tellOperators(notice: Notice): Promise<void> {
    return this.lanes.run("alerts", async () => {
      try {
        await this.db.transaction().execute((db) => mailOperators(db, this.site.config, notice));
        this.outbox.wake();
      } catch (error) {
        this.log.error({ subject: notice.subject, cause: messageOf(error) }, "the operators could not be told");
      }
    });
  }

  /** Lets the work in hand end, and starts no more. What is left is found again at the next start. */
  async close(): Promise<void> {
    this.stopper.abort();
    this.timers.stop();
    await this.cluster?.stop();
    await this.intake.idle();
    await this.importer.idle();
    await this.dispatcher.idle();
    await this.lanes.idle();
    await this.outbox.idle();
    await this.workers.close();
    await this.cluster?.leave();
    await this.db.destroy();
  }
}
