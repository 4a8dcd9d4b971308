import type { HubContext } from "../daemon/context.js";
import type { OutboxRow } from "../store/tables.js";
import { crashPoint } from "../system/crash-points.js";
import { Lanes } from "../system/lanes.js";
import { mailOperators, OPERATORS_LANE, type MailDelivery } from "./delivery.js";
import { noteOnTimeline } from "./file-events.js";
import type { Errand } from "./publish.js";

export class Mailer {
  private readonly turns = new Lanes();

  constructor(private readonly wake: () => void) {}

  /** One connection at a time, however many partners are owed mail. */
  deliver(context: HubContext, row: OutboxRow, errand: Errand<MailDelivery>): Promise<void> {
    return this.turns.run("smtp", () => deliverMail(context, errand, row.lane, this.wake));
  }
}

/** Sends one mail of the outbox and records what came of it. `wake` is called where that put more into the outbox. */
async function deliverMail(
  { site, log, clock, stopping }: HubContext,
  errand: Pick<Errand<MailDelivery>, "delivery" | "finish">,
  lane: string,
  wake: () => void,
): Promise<void> {
  if (stopping) return;
  const { to, subject, fileId } = errand.delivery;
  const { sendMail } = await import("./mail.js");
  const refusal = await sendMail(site, errand.delivery);
  crashPoint("mail.sent");
  if (refusal) log.error({ to, subject, cause: refusal }, "the mail server refused a mail; it is in data/mail");
  await errand.finish(async (db) => {
    const sent = {
      event: refusal ? "Mail refused" : "Mail sent",
      detail: `To ${to.join(", ")}`,
      staff_only: Number(lane === OPERATORS_LANE),
    };
    if (fileId) await noteOnTimeline(db, { file_id: fileId, ...sent }, clock.now());
    if (!refusal || lane === OPERATORS_LANE) return;
    const text = `The mail server refused a mail to ${to.join(", ")}: ${refusal}\nA copy is in data/mail.`;
    await mailOperators(db, site.config, { subject: "a mail was refused", text });
  });
  if (refusal) wake();
}
