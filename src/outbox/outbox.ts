import type { HubContext } from "../daemon/context.js";
import type { Intake } from "../intake/intake.js";
import type { Db, OutboxTable } from "../store/tables.js";
import { Lanes } from "../system/lanes.js";
import { mailOperators, OPERATORS_LANE, type Delivery, type MailDelivery } from "./delivery.js";
import { sendMail } from "./mail.js";
import { moveInMailbox } from "./move.js";
import { publishFile, publishMarker, type Errand } from "./publish.js";

/** Does what committed transactions owe. A lane that fails is retried, and holds up no other. */
export class Outbox {
  private readonly lanes = new Lanes();

  constructor(
    private readonly context: HubContext,
    private readonly intake: Intake,
  ) {}

  wake(): void {
    void this.drain();
  }

  /** Resolves once each lane is empty or waiting for a retry. */
  async drain(): Promise<void> {
    await this.drainLanes("mailbox/%");
    await this.drainLanes("mail");
    await this.drainLanes("mail/%");
  }

  idle(): Promise<void> {
    return this.lanes.idle();
  }

  private async drainLanes(pattern: string): Promise<void> {
    const { db, faults } = this.context;
    if (this.context.stopping) return;
    let lanes: { lane: string }[] = [];
    await faults.attempt({ what: "Reading the outbox", retry: () => this.wake() }, async () => {
      lanes = await db.selectFrom("outbox").select("lane").distinct().where("lane", "like", pattern).execute();
    });
    await Promise.all(lanes.map(({ lane }) => this.lanes.pass(lane, () => this.drainLane(lane))));
  }

  private async drainLane(lane: string): Promise<void> {
    const { db, faults } = this.context;
    const isMail = lane.split("/")[0] === OPERATORS_LANE;
    const next = db.selectFrom("outbox").selectAll().where("lane", "=", lane).orderBy("position").limit(1);
    // Mail about failing mail could not be sent either.
    await faults.attempt({ what: `Delivering to ${lane}`, retry: () => this.wake(), quiet: isMail }, async () => {
      for (let row; !this.context.stopping && (row = await next.executeTakeFirst());) await this.deliver(row);
    });
  }

  private async deliver(row: OutboxTable): Promise<void> {
    const delivery = JSON.parse(row.delivery) as Delivery;
    switch (delivery.kind) {
      case "file":
        return publishFile(this.context, this.errand(row, delivery));
      case "marker":
        return publishMarker(this.context, this.errand(row, delivery), this.intake);
      case "move":
        await moveInMailbox(this.context, delivery);
        return this.errand(row, delivery).finish();
      case "mail":
        // One connection at a time, however many partners are owed mail.
        return this.lanes.run("smtp", () => this.mail(this.errand(row, delivery), row.lane));
    }
  }

  private async mail(errand: Errand<MailDelivery>, lane: string): Promise<void> {
    const { site, log, stopping } = this.context;
    if (stopping) return;
    const { to, subject } = errand.delivery;
    const refusal = await sendMail(site, errand.delivery);
    if (refusal) log.error({ to, subject, cause: refusal }, "the mail server refused a mail; it is in data/mail");
    await errand.finish(async (db) => {
      if (!refusal || lane === OPERATORS_LANE) return;
      const text = `The mail server refused a mail to ${to.join(", ")}: ${refusal}\nA copy is in data/mail.`;
      await mailOperators(db, site.config, { subject: "a mail was refused", text });
    });
    if (refusal) this.wake();
  }

  private errand<Kind extends Delivery>({ position }: OutboxTable, delivery: Kind): Errand<Kind> {
    const step = (change: (db: Db) => Promise<unknown>) => (more?: (db: Db) => Promise<unknown>) =>
      this.context.db.transaction().execute(async (db) => {
        await change(db);
        await more?.(db);
      });
    const staged = { delivery: JSON.stringify({ ...delivery, staged: true }) };
    return {
      delivery,
      noteStaged: step((db) => db.updateTable("outbox").set(staged).where("position", "=", position).execute()),
      finish: step((db) => db.deleteFrom("outbox").where("position", "=", position).execute()),
    };
  }
}
