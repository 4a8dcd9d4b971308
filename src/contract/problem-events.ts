import type { DateTime } from "luxon";
import type { Config } from "../config/schema.js";
import type { Db, ProblemRow } from "../store/tables.js";
import { mailProblem } from "./problem-mail.js";

/** A `Commit` is one. `db` must be a transaction. */
export interface ProblemContext {
  db: Db;
  config: Config;
  now: DateTime;
}

/** Publishes that a problem has opened or closed. */
export async function announceProblem({ db, config }: ProblemContext, problem: ProblemRow): Promise<void> {
  await mailProblem(db, config, problem);
}
