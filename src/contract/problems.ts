// The one list of what needs a person. The code that finds a problem opens it, and the code that sees it fixed clears
// it, each in the transaction that makes it so. A problem never ends by age.
import { nextNumber } from "../store/counters.js";
import { lockPipeline } from "../store/locks.js";
import type { ProblemKind } from "../store/problem-kinds.js";
import type { Db, ProblemRow } from "../store/tables.js";
import { toDbTime } from "../system/clock.js";
import { announceProblem, type ProblemContext } from "./problem-events.js";

/** The texts are mailed, so they hold nothing personal. */
export interface NewProblem {
  /** Names the cause, such as `file/ID`. There is one problem for a key, until the key is cleared. */
  key: string;
  kind: ProblemKind;
  /** An error fails `doctor`. A partner's mistake is a warning. */
  severity: ProblemRow["severity"];
  partner?: string;
  fileId?: string;
  /** One line, for a list. */
  summary: string;
  cause: string;
  nextStep: string;
  /** The subject of the operators' mail, if it is not the summary. */
  subject?: string;
  /** A path in the console. The default is the page of the file, or else of the partner or the problem. */
  link?: string;
}

/**
 * If the key has a problem already, this only updates its texts. One that was signed off stays so. `quietly` is for a
 * problem that the operators have been told of in another way.
 */
export async function openProblem(
  context: ProblemContext,
  problem: NewProblem,
  { quietly = false } = {},
): Promise<void> {
  const { db, now } = context;
  const { key, kind, severity, partner = null, fileId = null, summary, cause, nextStep, subject = summary } = problem;
  const ownLink = problem.link ?? (fileId ? `/files/${fileId}` : undefined);
  const texts = { kind, severity, file_id: fileId, link: ownLink, summary, cause, next_step: nextStep, subject };
  await lockPipeline(db);
  const known = await db.updateTable("problems").set(texts).where("key", "=", key).returning("id").executeTakeFirst();
  if (known) return;
  const id = await nextNumber(db, "problems");
  const link = ownLink ?? (partner ? `/partners/${partner}` : `/problems/${id}`);
  const row = await db
    .insertInto("problems")
    .values({ id, key, partner, since: toDbTime(now), ...texts, link })
    .returningAll()
    .executeTakeFirstOrThrow();
  if (!quietly) await announceProblem(context, row);
}

/** Says that the cause has gone, and `how`. It costs one read if the key has no problem. */
export async function clearProblem(context: ProblemContext, key: string, how: string): Promise<void> {
  const { db } = context;
  if (!(await db.selectFrom("problems").select("id").where("key", "=", key).executeTakeFirst())) return;
  await lockPipeline(db);
  const freed = db.updateTable("problems").set({ key: null }).where("key", "=", key);
  const row = await freed.returning("id").executeTakeFirst();
  if (row) await close(context, row.id, { closed_by: null, note: how });
}

/** For causes that a check finds all at once: opens these, and clears the other keys that begin with `prefix`. */
export async function setProblems(
  context: ProblemContext,
  prefix: string,
  problems: NewProblem[],
  how: string,
): Promise<void> {
  const found = new Set(problems.map(({ key }) => key));
  for (const key of await problemKeys(context.db, prefix)) if (!found.has(key)) await clearProblem(context, key, how);
  for (const problem of problems) await openProblem(context, problem);
}

/** The keys that have not been cleared, including those of problems that were signed off. */
export async function problemKeys(db: Db, prefix: string): Promise<string[]> {
  const rows = await db.selectFrom("problems").select("key").where("key", "is not", null).orderBy("id").execute();
  return rows.flatMap(({ key }) => (key?.startsWith(prefix) ? [key] : []));
}

/** The problem keeps its key, so a cause that lasts does not open it again. Returns whether it was open. */
export async function signOffProblem(context: ProblemContext, id: number, by: string, note: string): Promise<boolean> {
  await lockPipeline(context.db);
  return close(context, id, { closed_by: by, note });
}

async function close(
  context: ProblemContext,
  id: number,
  ending: Pick<ProblemRow, "closed_by" | "note">,
): Promise<boolean> {
  const row = await context.db
    .updateTable("problems")
    .set({ ...ending, closed_at: toDbTime(context.now) })
    .where("id", "=", id)
    .where("closed_at", "is", null)
    .returningAll()
    .executeTakeFirst();
  if (row) await announceProblem(context, row);
  return row !== undefined;
}
