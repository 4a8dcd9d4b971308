// Mails the operators that a problem has opened or closed. The first few mails of a burst go at once. The rest are held
// in the database, and one transaction replaces them with a summary, so each is told once whatever stops the hub.
import type { DateTime } from "luxon";
import type { Config } from "../config/schema.js";
import { lockPipeline } from "../store/locks.js";
import type { Db, ProblemRow } from "../store/tables.js";
import { fromDbTime, toDbTime } from "../system/clock.js";
import { chunksOf } from "../system/collections.js";
import { consoleUrl } from "./console-url.js";
import { mailOperators, type MailContext } from "./delivery.js";
import { ENTRIES_PER_MAIL } from "./notice.js";
import { problemNotice, summaryNotice, type ProblemNews } from "./problem-notices.js";

const MAILS_AT_ONCE = 3;
/** A problem is flapping if it has already closed this often within `FLAPPING_WINDOWS` times `mail.burstSeconds`. */
const FLAPS = 2;
const FLAPPING_WINDOWS = 12;

/** The caller holds the pipeline's lock. */
export async function mailProblem(context: MailContext, problem: ProblemRow): Promise<void> {
  const { db, config, now } = context;
  // This mail could fail in turn, without end. `outbox/mail-delivery.ts` makes the reports that are safe.
  if (problem.kind === "mail") return;
  const isClosing = problem.closed_at !== null;
  const holdFor = await windowsToHold(context, problem);
  if (holdFor === 0) return mailNews(context, [{ problem, hasOpened: !isClosing, hasClosed: isClosing }]);
  const due_at = toDbTime(now.plus({ seconds: holdFor * config.mail.burstSeconds }));
  await db
    .insertInto("held_problem_mail")
    .values({ problem_id: problem.id, has_opened: Number(!isClosing), due_at })
    .onConflict((conflict) =>
      holdFor === FLAPPING_WINDOWS ? conflict.column("problem_id").doUpdateSet({ due_at }) : conflict.doNothing(),
    )
    .execute();
}

/** Mails an open problem again, as a reply to its first mail. */
export async function remindOfProblem({ db, config }: MailContext, problem: ProblemRow): Promise<void> {
  const { id, ...notice } = problemNotice(problem, { url: await consoleUrl(db, config), zone: config.timeZone });
  await mailOperators(db, config, { ...notice, inReplyTo: id });
}

/** Queues all that is held, once any of it is due, or at once with `isEarly`. Returns whether it did. */
export async function mailHeldProblems(db: Db, config: Config, now: DateTime, isEarly = false): Promise<boolean> {
  const isDue = async (from: Db): Promise<boolean> => {
    const held = from.selectFrom("held_problem_mail").select("problem_id").limit(1);
    return (await (isEarly ? held : held.where("due_at", "<=", toDbTime(now))).execute()).length > 0;
  };
  if (!(await isDue(db))) return false;
  await db.transaction().execute(async (transaction) => {
    await lockPipeline(transaction);
    // Another node may have sent it since.
    if (!(await isDue(transaction))) return;
    const rows = await transaction
      .selectFrom("held_problem_mail")
      .innerJoin("problems", "problems.id", "problem_id")
      .selectAll("problems")
      .select("has_opened")
      .orderBy("id")
      .execute();
    await transaction.deleteFrom("held_problem_mail").execute();
    const news = rows.map((row) => ({ problem: row, hasOpened: row.has_opened === 1, hasClosed: !!row.closed_at }));
    for (const part of chunksOf(news, ENTRIES_PER_MAIL)) await mailNews({ db: transaction, config, now }, part);
  });
  return true;
}

async function mailNews({ db, config }: MailContext, news: ProblemNews[]): Promise<void> {
  const site = { url: await consoleUrl(db, config), zone: config.timeZone };
  const [only, second] = news;
  const isOneEvent = only && !second && only.hasOpened !== only.hasClosed;
  await mailOperators(db, config, isOneEvent ? problemNotice(only.problem, site) : summaryNotice(news, site));
}

/** A flapping problem's end waits longest. If it opens and stays open, that is told within one window. */
async function windowsToHold(context: MailContext, problem: ProblemRow): Promise<number> {
  const { db, config } = context;
  if (config.mail.burstSeconds === 0) return 0;
  const place = await placeInBurst(context, problem);
  if (await isFlapping(context, problem)) return problem.closed_at ? FLAPPING_WINDOWS : 1;
  // Its end must not overtake its opening.
  const held = db.selectFrom("held_problem_mail").select("problem_id").where("problem_id", "=", problem.id);
  return place > MAILS_AT_ONCE || (await held.executeTakeFirst()) ? 1 : 0;
}

async function isFlapping(
  { db, config, now }: MailContext,
  { id, kind, summary, since }: ProblemRow,
): Promise<boolean> {
  const earlier = await db
    .selectFrom("problems")
    .select("id")
    .where("closed_at", ">", toDbTime(now.minus({ seconds: FLAPPING_WINDOWS * config.mail.burstSeconds })))
    .where("closed_at", "<=", since)
    .where("summary", "=", summary)
    .where("kind", "=", kind)
    .where("id", "<", id)
    .limit(FLAPS)
    .execute();
  return earlier.length === FLAPS;
}

/** Each kind has its own burst, so that partners' rejections hide no error. A burst ends after a quiet window. */
async function placeInBurst({ db, config, now }: MailContext, problem: ProblemRow): Promise<number> {
  const name = [problem.kind, problem.severity, problem.closed_at ? "closed" : "opened"].join("/");
  const last = await db.selectFrom("mail_bursts").selectAll().where("name", "=", name).executeTakeFirst();
  // A sandbox's clock can go back.
  const goesOn = last && Math.abs(now.diff(fromDbTime(last.last_at)).as("seconds")) < config.mail.burstSeconds;
  const burst = { events: goesOn ? last.events + 1 : 1, last_at: toDbTime(now) };
  await db
    .insertInto("mail_bursts")
    .values({ name, ...burst })
    .onConflict((conflict) => conflict.column("name").doUpdateSet(burst))
    .execute();
  return burst.events;
}
