// Mails the operators that a problem has opened, lasts or has closed.
import type { DateTime } from "luxon";
import type { Config } from "../config/schema.js";
import type { Db, ProblemRow } from "../store/tables.js";
import { toDbTime } from "../system/clock.js";
import { chunksOf } from "../system/collections.js";
import { consoleUrl } from "./console-url.js";
import { mailOperators, type MailContext } from "./delivery.js";
import { isInBurst, releaseHeld } from "./mail-bursts.js";
import { ENTRIES_PER_MAIL } from "./notice.js";
import { problemNotice, summaryNotice, type ProblemNews } from "./problem-notices.js";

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

/** Mails an open problem again, as a reply to its first mail. The caller holds the pipeline's lock. */
export async function remindOfProblem(context: MailContext, problem: ProblemRow): Promise<void> {
  const { db, config, now } = context;
  // What is held is sent with the problem's latest texts.
  if (await isHeld(db, problem)) return;
  if (goesAlone(problem) || !(await isInBurst(context, burstOf(problem, "lasts"))))
    return mailNews(context, [{ problem, hasOpened: false, hasClosed: false }]);
  const due_at = toDbTime(now.plus({ seconds: config.mail.burstSeconds }));
  await db.insertInto("held_problem_mail").values({ problem_id: problem.id, has_opened: 0, due_at }).execute();
}

/** Queues all that is held, once any of it is due, or at once with `isEarly`. Returns whether it did. */
export function mailHeldProblems(db: Db, config: Config, now: DateTime, isEarly = false): Promise<boolean> {
  return releaseHeld({ db, config, now }, "held_problem_mail", isEarly, async (context) => {
    const rows = await context.db
      .selectFrom("held_problem_mail")
      .innerJoin("problems", "problems.id", "problem_id")
      .selectAll("problems")
      .select("has_opened")
      .orderBy("id")
      .execute();
    await context.db.deleteFrom("held_problem_mail").execute();
    const news = rows.map((row) => ({ problem: row, hasOpened: row.has_opened === 1, hasClosed: !!row.closed_at }));
    for (const part of chunksOf(news, ENTRIES_PER_MAIL)) await mailNews(context, part);
  });
}

async function mailNews({ db, config }: MailContext, news: ProblemNews[]): Promise<void> {
  const site = { url: await consoleUrl(db, config), zone: config.timeZone };
  const [only, second] = news;
  const isOneEvent = only && !second && !(only.hasOpened && only.hasClosed);
  await mailOperators(db, config, isOneEvent ? problemNotice(only, site) : summaryNotice(news, site));
}

/** A flapping problem's end waits longest. If it opens and stays open, that is told within one window. */
async function windowsToHold(context: MailContext, problem: ProblemRow): Promise<number> {
  const { db, config } = context;
  if (config.mail.burstSeconds === 0 || goesAlone(problem)) return 0;
  const isBurst = await isInBurst(context, burstOf(problem, problem.closed_at ? "closed" : "opened"));
  if (await isFlapping(context, problem)) return problem.closed_at ? FLAPPING_WINDOWS : 1;
  // Its end must not overtake its opening.
  return isBurst || (await isHeld(db, problem)) ? 1 : 0;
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

/** People wait for the decision on a held file, so no summary may delay or hide it. A partner has one at a time. */
function goesAlone({ kind }: ProblemRow): boolean {
  return kind === "held";
}

/** Each kind has its own burst, so that partners' rejections hide no error. */
function burstOf({ kind, severity }: ProblemRow, event: "opened" | "lasts" | "closed"): string {
  return [kind, severity, event].join("/");
}

async function isHeld(db: Db, { id }: ProblemRow): Promise<boolean> {
  const held = db.selectFrom("held_problem_mail").select("problem_id").where("problem_id", "=", id);
  return (await held.executeTakeFirst()) !== undefined;
}
