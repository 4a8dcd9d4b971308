import type { HubContext } from "../daemon/context.js";
import type { Attempt } from "../daemon/faults.js";
import type { Intake } from "../intake/intake.js";
import { partsOf } from "../store/files.js";
import type { Db, OutboxRow } from "../store/tables.js";
import { Lanes } from "../system/lanes.js";
import { OPERATORS_LANE, type Delivery } from "./delivery.js";
import { Mailer } from "./mail-delivery.js";
import { moveInMailbox } from "./move.js";
import { publishFile, publishMarker, type Errand } from "./publish.js";
import { Courier } from "./push.js";
import { deliverWebhook } from "./webhook.js";

function isMail(lane: string): boolean {
  return lane.split("/")[0] === OPERATORS_LANE;
}

function isNotice(lane: string): boolean {
  return isMail(lane) || lane.startsWith("webhook/");
}

/** Does what committed transactions owe. A lane that fails is retried, and holds up no other. */
export class Outbox {
  private readonly lanes = new Lanes();
  private readonly mailer = new Mailer(() => this.wake());

  constructor(
    private readonly context: HubContext,
    private readonly intake: Intake,
  ) {}

  /** Takes up the back-offs of an earlier run, so that restarts neither hammer a partner's server nor repeat mail. */
  async recover(): Promise<void> {
    const { db, faults } = this.context;
    for (const row of await db.selectFrom("outbox").selectAll().where("failures", ">", 0).execute()) {
      const { failures, fault, retry_at } = row;
      faults.resume(this.attemptOf(row.lane), { failures, cause: fault ?? "", retryAt: Date.parse(retry_at ?? "") });
    }
  }

  wake(): void {
    void (this.context.cluster?.queue ? this.lanes.pass("offer", () => this.offer()) : this.drain());
  }

  /** A lane that the queue has given to this node. Another node that is at it will offer what it leaves. */
  async work(lane: string): Promise<void> {
    const drained = this.drainLane(lane, { ifFree: true }).then((hasDelivered) => {
      if (hasDelivered) this.wake();
    });
    // Lanes that wait for a silent mail server or webhook would otherwise fill all of the queue's places.
    if (!isNotice(lane)) await drained;
  }

  /** Resolves once each lane is empty or waiting for a retry. */
  async drain(): Promise<void> {
    const isPushed = (lane: string): boolean =>
      this.context.site.config.partners.get(lane.replace("mailbox/", ""))?.push !== undefined;
    const files = await this.lanesWhere((lane) => !isNotice(lane));
    const pushes = new Map(files.filter(isPushed).map((lane) => [lane, this.drainLane(lane)]));
    await Promise.all(files.filter((lane) => !pushes.has(lane)).map((lane) => this.drainLane(lane)));
    // Mail follows the files that it tells of, but a slow server holds up only its own partner's.
    const drainNotices = async (): Promise<void> => {
      const drainInTurn = async (lane: string): Promise<void> => {
        await pushes.get(lane.replace("mail/", "mailbox/"));
        await this.drainLane(lane);
      };
      await Promise.all((await this.lanesWhere(isNotice)).map(drainInTurn));
    };
    await Promise.all([drainNotices(), ...[...pushes.values()].map((push) => push.then(drainNotices))]);
  }

  idle(): Promise<void> {
    return this.lanes.idle();
  }

  private async offer(): Promise<void> {
    const { db, faults, cluster, stopping } = this.context;
    if (stopping) return;
    await faults.attempt({ what: "Reading the outbox", retry: () => this.wake() }, async () => {
      const rows = await db
        .selectFrom("outbox")
        .select(({ fn }) => ["lane", fn.max<number>("failures").as("failures")])
        .groupBy("lane")
        .execute();
      // Mail follows the files that it tells of, unless they are stuck.
      const moving = new Set(rows.filter(({ failures }) => failures === 0).map(({ lane }) => lane));
      const due = rows
        .map(({ lane }) => lane)
        .filter((lane) => !faults.isWaiting(this.attemptOf(lane).what))
        .filter((lane) => !(lane.startsWith("mail/") && moving.has(lane.replace("mail/", "mailbox/"))));
      await cluster?.queue?.offer("delivery", due);
    });
  }

  private async lanesWhere(test: (lane: string) => boolean): Promise<string[]> {
    const { db, faults, stopping } = this.context;
    let rows: { lane: string }[] = [];
    if (stopping) return [];
    await faults.attempt({ what: "Reading the outbox", retry: () => this.wake() }, async () => {
      rows = await db.selectFrom("outbox").select("lane").distinct().orderBy("lane").execute();
    });
    return rows.map(({ lane }) => lane).filter(test);
  }

  /** Gives whether it delivered anything. */
  private async drainLane(lane: string, options?: { ifFree: boolean }): Promise<boolean> {
    const { db, faults, cluster, gate } = this.context;
    const next = db.selectFrom("outbox").selectAll().where("lane", "=", lane).orderBy("position").limit(1);
    let delivered = 0;
    const deliverAll = async (owner: HubContext): Promise<void> => {
      const courier = new Courier(owner);
      try {
        for (let row; !owner.stopping && (row = await next.executeTakeFirst()); delivered++) {
          const owed = row;
          const deliver = (): Promise<void> => this.deliver(owner, owed, courier);
          await (lane.startsWith("mailbox/") ? gate.pass(deliver) : deliver());
        }
      } finally {
        await courier.close();
      }
    };
    const attempt = async (): Promise<void> => {
      await faults.attempt(this.attemptOf(lane), async () => {
        if (!cluster || (await next.executeTakeFirst())) await this.context.own(lane, deliverAll, options);
      });
    };
    // Whoever waits for the lane to be empty must not share a pass that may leave it to another node.
    await (options ? this.lanes.run(lane, attempt) : this.lanes.pass(lane, attempt));
    return delivered > 0;
  }

  private attemptOf(lane: string): Attempt {
    const { db } = this.context;
    const first = db
      .selectFrom("outbox")
      .select((eb) => eb.fn.min("position").as("position"))
      .where("lane", "=", lane);
    return {
      what: `Delivering to ${lane}`,
      retry: () => this.wake(),
      // Mail about failing mail could not be sent either.
      quiet: isMail(lane),
      remember: ({ failures, cause, retryAt }) =>
        db
          .updateTable("outbox")
          .set({ failures, fault: cause, retry_at: new Date(retryAt).toISOString() })
          .where("position", "=", first)
          .execute(),
    };
  }

  private async deliver(owner: HubContext, row: OutboxRow, courier: Courier): Promise<void> {
    const delivery = JSON.parse(row.delivery) as Delivery;
    const errand = <Kind extends Delivery>(kind: Kind): Errand<Kind> => errandOf(owner.db, row, kind, courier);
    switch (delivery.kind) {
      case "file":
        return publishFile(owner, errand(delivery));
      case "marker":
        return publishMarker(owner, errand(delivery), this.intake);
      case "move":
        await moveInMailbox(owner, delivery);
        return errand(delivery).finish();
      case "purge":
        for (const id of delivery.fileIds)
          for (const part of await partsOf(owner.db, id)) await owner.site.vault.remove(part);
        return errand(delivery).finish();
      case "webhook":
        return deliverWebhook(owner, errand(delivery));
      case "mail":
        return this.mailer.deliver(owner, row, errand(delivery));
    }
  }
}

function errandOf<Kind extends Delivery>(
  store: Db,
  { position }: OutboxRow,
  delivery: Kind,
  courier: Courier,
): Errand<Kind> {
  const step = (change: (db: Db) => Promise<unknown>, more?: (db: Db) => Promise<unknown>): Promise<void> =>
    store.transaction().execute(async (db) => {
      await change(db);
      await more?.(db);
    });
  let noted: object = delivery;
  return {
    delivery,
    courier,
    note: (progress, more) => {
      noted = { ...noted, ...progress };
      const changed = { delivery: JSON.stringify(noted) };
      return step((db) => db.updateTable("outbox").set(changed).where("position", "=", position).execute(), more);
    },
    finish: (more) => step((db) => db.deleteFrom("outbox").where("position", "=", position).execute(), more),
  };
}
