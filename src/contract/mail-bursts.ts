// The first few mails of a burst go to the operators at once. The rest are held in the database, and one transaction
// replaces them with a summary, so each is told once whatever stops the hub.
import { nextNumber } from "../store/counters.js";
import { lockPipeline } from "../store/locks.js";
import type { Db } from "../store/tables.js";
import { fromDbTime, toDbTime } from "../system/clock.js";
import { chunksOf } from "../system/collections.js";
import { mailOperators, type MailContext } from "./delivery.js";
import { ENTRIES_PER_MAIL, paragraphs, type Notice } from "./notice.js";

const MAILS_AT_ONCE = 3;

/** Counts a mail, and returns whether it must be held. A burst ends after a quiet window. Needs the pipeline's lock. */
export async function isInBurst({ db, config, now }: MailContext, name: string): Promise<boolean> {
  if (config.mail.burstSeconds === 0) return false;
  const last = await db.selectFrom("mail_bursts").selectAll().where("name", "=", name).executeTakeFirst();
  // A sandbox's clock can go back.
  const goesOn = last && Math.abs(now.diff(fromDbTime(last.last_at)).as("seconds")) < config.mail.burstSeconds;
  const burst = { events: goesOn ? last.events + 1 : 1, last_at: toDbTime(now) };
  await db
    .insertInto("mail_bursts")
    .values({ name, ...burst })
    .onConflict((conflict) => conflict.column("name").doUpdateSet(burst))
    .execute();
  return burst.events > MAILS_AT_ONCE;
}

/** Runs `release` in a transaction once any row of `table` is due, or at once with `isEarly`. Returns whether it did. */
export async function releaseHeld(
  { db, config, now }: MailContext,
  table: "held_problem_mail" | "held_notices",
  isEarly: boolean,
  release: (context: MailContext) => Promise<void>,
): Promise<boolean> {
  const isDue = async (from: Db): Promise<boolean> => {
    const held = from.selectFrom(table).select("due_at").limit(1);
    return (await (isEarly ? held : held.where("due_at", "<=", toDbTime(now))).execute()).length > 0;
  };
  if (!(await isDue(db))) return false;
  await db.transaction().execute(async (transaction) => {
    await lockPipeline(transaction);
    // Another node may have sent it since.
    if (await isDue(transaction)) await release({ db: transaction, config, now });
  });
  return true;
}

/** Mails the operators of something that is not a problem. */
export async function mailNotice(context: MailContext, notice: Notice): Promise<void> {
  const { db, config, now } = context;
  await lockPipeline(db);
  if (!(await isInBurst(context, "notices"))) return mailOperators(db, config, notice);
  const due_at = toDbTime(now.plus({ seconds: config.mail.burstSeconds }));
  const position = await nextNumber(db, "held-notices");
  await db
    .insertInto("held_notices")
    .values({ position, subject: notice.subject, text: notice.text, due_at })
    .execute();
}

export function mailHeldNotices(context: MailContext, isEarly = false): Promise<boolean> {
  return releaseHeld(context, "held_notices", isEarly, async ({ db, config }) => {
    const held = await db.deleteFrom("held_notices").returningAll().execute();
    held.sort((a, b) => a.position - b.position);
    for (const part of chunksOf(held, ENTRIES_PER_MAIL)) await mailOperators(db, config, summaryOf(part));
  });
}

function summaryOf(notices: Notice[]): Notice {
  const [only, second] = notices;
  if (only && !second) return { subject: only.subject, text: only.text };
  return {
    subject: `summary of ${notices.length} notices`,
    text: paragraphs(...notices.map(({ subject, text }) => `== ${subject} ==\n${text}`)),
  };
}
