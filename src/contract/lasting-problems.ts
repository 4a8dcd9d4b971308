// For problems whose cause is found again and again: at each retry, or by a regular check.
import { sql, type SqlBool } from "kysely";
import type { Db, ProblemRow } from "../store/tables.js";
import type { ProblemContext } from "./problem-events.js";
import { remindOfProblem } from "./problem-mail.js";
import { openProblem, type NewProblem } from "./problems.js";

export type KeyedProblem = ProblemRow & { key: string };

/** The problems that have not been cleared, including those that were signed off. */
export function problemsUnder(db: Db, prefix: string): Promise<KeyedProblem[]> {
  return db
    .selectFrom("problems")
    .selectAll()
    .where("key", "is not", null)
    .where(sql<SqlBool>`substr(key, 1, ${sql.lit(prefix.length)}) = ${prefix}`)
    .$narrowType<{ key: string }>()
    .execute();
}

export function problemWithKey(db: Db, key: string): Promise<ProblemRow | undefined> {
  return db.selectFrom("problems").selectAll().where("key", "=", key).executeTakeFirst();
}

/** Opens or updates a problem. With `remind`, one that was open already is mailed again. */
export async function raiseProblem(context: ProblemContext, problem: NewProblem, remind: boolean): Promise<void> {
  const wasOpen = remind && (await problemWithKey(context.db, problem.key))?.closed_at === null;
  await openProblem(context, problem);
  const updated = wasOpen && (await problemWithKey(context.db, problem.key));
  if (updated) await remindOfProblem(context, updated);
}

/** Whether `setProblems` would change anything, so that a regular check needs no write lock. */
export async function problemsDiffer(db: Db, prefix: string, problems: NewProblem[]): Promise<boolean> {
  const stored = new Map((await problemsUnder(db, prefix)).map((row) => [row.key, row]));
  const isStored = ({ key, summary, cause }: NewProblem): boolean =>
    stored.get(key)?.summary === summary && stored.get(key)?.cause === cause;
  return stored.size !== problems.length || !problems.every(isStored);
}
