import type { DateTime } from "luxon";
import type { Config } from "../config/schema.js";
import { problemJson } from "../store/problems.js";
import type { Db, ProblemRow } from "../store/tables.js";
import { mailProblem } from "./problem-mail.js";
import { queueWebhookEvent } from "./webhook-events.js";

/** A `Commit` is one. `db` must be a transaction. */
export interface ProblemContext {
  db: Db;
  config: Config;
  now: DateTime;
}

/** Publishes that a problem has opened or closed. */
export async function announceProblem({ db, config, now }: ProblemContext, problem: ProblemRow): Promise<void> {
  const type = problem.closed_at ? "problem.closed" : "problem.opened";
  // An event about a webhook that loses events would be lost too, and so cause another.
  if (problem.kind !== "webhook") await queueWebhookEvent(db, config, { type, data: problemJson(problem), now });
  await mailProblem({ db, config, now }, problem);
}
