import { setTimeout as delay } from "node:timers/promises";
import type { Site } from "../../site/site.js";
import type { Cluster } from "../cluster/cluster.js";
import type { WithLease, Leased } from "../runtime/leased.js";
import type { Attempt, RetrySupervisor } from "../runtime/retry-supervisor.js";
import type { Intake } from "../intake/intake.js";
import { partsOf } from "../../store/files.js";
import type { OutboxRow, Db } from "../../store/tables.js";
import { KeyedQueue } from "../../system/keyed-queue.js";
import type { Delivery } from "../../contract/delivery.js";
import { deliveryStepOf, type DeliveryStep } from "./delivery-step.js";
import { isCancelled } from "../processing/pending-outputs.js";
import { deliveringTo, isMail, isNotice, isRemote, mailboxQueueBefore } from "./queue-kinds.js";
import { Mailer } from "./mail-delivery.js";
import { moveInMailbox } from "./move.js";
import type { PublishDeps } from "./place-staged.js";
import { publishFile, publishMarker } from "./publish.js";
import { PushClient } from "./push.js";
import { isSuspended, PartnerRemoved, suspendQueue } from "./removed-partner.js";
import { reviewRestoredPushes } from "./restored.js";
import { deliverWebhook, type WebhookDeps } from "./webhook.js";

/** With more owed than this, a lane is not waited for by the mail of others. */
const SHORT_QUEUE = 20;
const POLL_MS = 100;

type RowTest = (row: OutboxRow) => boolean;

interface QueuePart {
  /** Nothing, where another node is at the lane. */
  ifFree?: boolean;
  /** Up to the first row that is not. */
  isWanted?: RowTest;
}

interface OutboxDeps extends PublishDeps, WebhookDeps {
  readonly site: Site;
  readonly db: Db;
  readonly cluster: Cluster | undefined;
  readonly retries: RetrySupervisor;
  readonly withLease: WithLease;
}

/** Does what committed transactions owe. A lane that fails is retried, and holds up no other. */
export class Outbox {
  private readonly queues = new KeyedQueue();
  private readonly mailer = new Mailer(() => this.wake());
  private readonly reading: Attempt = { kind: "read-outbox", what: "Reading the outbox", retry: () => this.wake() };

  constructor(
    private readonly deps: OutboxDeps,
    private readonly intake: Intake,
  ) {}

  /** Takes up the back-offs of an earlier run, so that restarts neither hammer a partner's server nor repeat mail. */
  async recover(): Promise<void> {
    const { db, retries } = this.deps;
    await reviewRestoredPushes(this.deps.site, db);
    const failing = db.selectFrom("outbox").selectAll().where("failures", ">", 0).where("retry_at", "is not", null);
    for (const row of await failing.execute()) {
      const { failures, fault, retry_at } = row;
      retries.resume(this.attemptOf(row.lane), { failures, cause: fault ?? "", retryAt: Date.parse(retry_at ?? "") });
    }
  }

  wake(): void {
    void (this.deps.cluster?.queue ? this.queues.coalesce("offer", () => this.offer()) : this.drain());
  }

  /** A lane that the queue has given to this node. Another node that is at it will offer what it leaves. */
  async work(queue: string): Promise<void> {
    const drained = this.queues.coalesce(`queued/${queue}`, async () => {
      if (await this.drainPart(queue, { ifFree: true })) this.wake();
    });
    // Lanes that wait for silent servers would otherwise fill all of the queue's places.
    if (!isNotice(queue) && !isRemote(this.deps.site.config, queue)) await drained;
  }

  /** Resolves once each lane is empty or waiting for a retry. */
  async drain(): Promise<void> {
    const slow = new Map<string, Promise<unknown>>();
    const quick: Promise<unknown>[] = [];
    for (const { lane, count } of await this.queuesWhere((each) => !isNotice(each))) {
      if (count > SHORT_QUEUE || isRemote(this.deps.site.config, lane)) slow.set(lane, this.drainQueue(lane));
      else quick.push(this.drainQueue(lane));
    }
    await Promise.all(quick);
    // Mail follows the files that it tells of, but a slow server or a backlog holds up only its own partner's.
    const drainNotices = async (): Promise<void> => {
      const drainAfterFiles = async ({ lane }: { lane: string }): Promise<void> => {
        await slow.get(mailboxQueueBefore(lane));
        await this.drainQueue(lane);
      };
      await Promise.all((await this.queuesWhere(isNotice)).map(drainAfterFiles));
    };
    await Promise.all([drainNotices(), ...[...slow.values()].map((files) => files.then(drainNotices))]);
  }

  async drainQueues(test: (queue: string) => boolean): Promise<void> {
    await Promise.all((await this.queuesWhere(test)).map(({ lane }) => this.drainQueue(lane)));
  }

  /** Resolves once a lane's first row is no longer wanted, whoever has done it, or once the lane has failed. */
  async drainWhile(queue: string, isWanted: RowTest): Promise<void> {
    const isWaiting = async (): Promise<boolean> => {
      const row = await this.firstOf(queue);
      return row !== undefined && isWanted(row);
    };
    if (!(await isWaiting())) return;
    const ended = this.drainPart(queue, { isWanted }).then(() => true);
    // A pass that is under way, here or on another node, may go on to rows that are stuck.
    while (!(await Promise.race([ended, delay(POLL_MS, false)]))) if (!(await isWaiting())) return;
  }

  idle(): Promise<void> {
    return this.queues.idle();
  }

  private async offer(): Promise<void> {
    const { db, retries, cluster, stopping } = this.deps;
    if (stopping) return;
    await retries.attempt(this.reading, async () => {
      const rows = await db
        .selectFrom("outbox")
        .select(({ fn }) => ["lane", fn.max<number>("failures").as("failures")])
        .groupBy("lane")
        .execute();
      // Mail follows the files that it tells of, unless they are stuck.
      const moving = new Set(rows.filter(({ failures }) => failures === 0).map(({ lane }) => lane));
      const due = rows
        .map(({ lane }) => lane)
        .filter((queue) => !retries.isWaiting(deliveringTo(queue)))
        .filter((queue) => !moving.has(mailboxQueueBefore(queue)));
      await cluster?.queue?.offer("delivery", due);
    });
  }

  private async queuesWhere(test: (queue: string) => boolean): Promise<{ lane: string; count: number }[]> {
    const { db, retries, stopping } = this.deps;
    let rows: { lane: string; count: number }[] = [];
    if (stopping) return [];
    await retries.attempt(this.reading, async () => {
      const counted = db.selectFrom("outbox").select(({ fn }) => ["lane", fn.countAll<number>().as("count")]);
      rows = await counted.groupBy("lane").orderBy("lane").execute();
    });
    return rows.filter(({ lane }) => test(lane));
  }

  private firstOf(queue: string): Promise<OutboxRow | undefined> {
    const rows = this.deps.db.selectFrom("outbox").selectAll().where("lane", "=", queue);
    return rows.orderBy("position").limit(1).executeTakeFirst();
  }

  /** In a rush, every commit waits here for every lane. They share one promise, so that the waiting takes little memory. */
  private drainQueue(queue: string): Promise<void> {
    return this.queues.coalesce(queue, async () => {
      await this.deliverQueue(queue, {});
    });
  }

  /** It may leave a part of the lane, so nobody who waits for an empty lane shares it. */
  private drainPart(queue: string, part: QueuePart): Promise<boolean> {
    return this.queues.run(queue, () => this.deliverQueue(queue, part));
  }

  /** Gives whether it did anything. */
  private async deliverQueue(queue: string, { ifFree = false, isWanted = () => true }: QueuePart): Promise<boolean> {
    const { retries, cluster } = this.deps;
    const next = async (): Promise<OutboxRow | undefined> => {
      const row = await this.firstOf(queue);
      return row && isWanted(row) && !isSuspended(this.deps.site.config, row) ? row : undefined;
    };
    let steps = 0;
    const deliverAll = async (leased: Leased): Promise<void> => {
      const pushClient = new PushClient(this.deps);
      try {
        for (let row; !this.deps.stopping && (row = await next()); steps++) await this.step(leased, row, pushClient);
      } finally {
        await pushClient.close();
      }
    };
    await retries.attempt(this.attemptOf(queue), async () => {
      if (!cluster || (await next())) await this.deps.withLease(queue, deliverAll, { ifFree });
    });
    return steps > 0;
  }

  /** A cancel or a partner's removal is no failure of the lane, and ends its back-off. */
  private async step(leased: Leased, row: OutboxRow, pushClient: PushClient): Promise<void> {
    const forgetFailures = (): void => this.deps.retries.forget(deliveringTo(row.lane));
    if (isCancelled(row)) forgetFailures();
    try {
      await this.deliver(leased, row, pushClient);
    } catch (error) {
      if (isNotice(row.lane) || isCancelled(row)) throw error;
      const now = await this.firstOf(row.lane);
      if (now?.position !== row.position || isCancelled(now)) return;
      if (!(error instanceof PartnerRemoved)) throw error;
      await suspendQueue(leased, row, error, this.deps.log);
      forgetFailures();
    }
  }

  private attemptOf(queue: string): Attempt {
    const { db } = this.deps;
    const first = db
      .selectFrom("outbox")
      .select((eb) => eb.fn.min("position").as("position"))
      .where("lane", "=", queue);
    return {
      ...deliveringTo(queue),
      retry: () => this.wake(),
      // Mail about failing mail could not be sent either.
      quiet: isMail(queue),
      save: ({ failures, cause, retryAt }) =>
        db
          .updateTable("outbox")
          .set({ failures, fault: cause, retry_at: new Date(retryAt).toISOString() })
          .where("position", "=", first)
          .execute(),
    };
  }

  private async deliver(leased: Leased, row: OutboxRow, pushClient: PushClient): Promise<void> {
    const delivery = JSON.parse(row.delivery) as Delivery;
    const step = <Kind extends Delivery>(kind: Kind): DeliveryStep<Kind> =>
      deliveryStepOf(leased, row, kind, pushClient);
    switch (delivery.kind) {
      case "file":
        return publishFile(this.deps, step(delivery));
      case "marker":
        return publishMarker(this.deps, step(delivery), this.intake);
      case "move":
        return this.deps.barrier.run(async () => {
          await moveInMailbox(leased, delivery);
          await step(delivery).finish();
        });
      case "purge":
        for (const id of delivery.fileIds)
          for (const part of await partsOf(leased.db, id)) await leased.site.vault.remove(part);
        return step(delivery).finish();
      case "webhook":
        return deliverWebhook(this.deps, step(delivery));
      case "mail":
        return this.mailer.deliver(this.deps, row, step(delivery));
    }
  }
}
