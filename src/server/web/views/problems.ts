import { z } from "zod";
import { pageOf, partsOfCursor, type Page } from "../../../contract/reader.js";
import { PROBLEM_KINDS, type ProblemKind } from "../../../store/problem-kinds.js";
import { findProblem, openProblems, problemJson, selectProblems, type ProblemJson } from "../../../store/problems.js";
import { notFound, type RequestContext } from "../request-context.js";
import { paging } from "./schemas.js";

export const problemFilter = paging.extend({
  state: z.enum(["open", "closed"]).default("open"),
  kind: z.enum(PROBLEM_KINDS).optional(),
  partner: z.string().optional(),
});

/** Open problems are listed oldest first, and closed ones by their end, the latest first. */
export async function listProblems(
  { db }: RequestContext,
  { state, cursor, limit, ...filter }: z.infer<typeof problemFilter>,
): Promise<Page<ProblemJson>> {
  let query = selectProblems(db, filter);
  const [id, closedAt = ""] = cursor ? partsOfCursor(cursor, /^(\d{1,15})-([\dT:.Z-]*)$/) : [];
  if (state === "open") {
    query = query.where("closed_at", "is", null).orderBy("id");
    if (id) query = query.where("id", ">", Number(id));
  } else {
    query = query.where("closed_at", "is not", null).orderBy("closed_at", "desc").orderBy("id", "desc");
    if (id) query = query.where((eb) => eb(eb.refTuple("closed_at", "id"), "<", eb.tuple(closedAt, Number(id))));
  }
  return pageOf(
    await query.limit(limit + 1).execute(),
    limit,
    (row) => `${row.id}-${row.closed_at ?? ""}`,
    problemJson,
  );
}

export async function getProblem({ db }: RequestContext, id: string): Promise<ProblemJson> {
  const problem = await findProblem(db, id);
  if (!problem) throw notFound();
  return problemJson(problem);
}

export interface ProblemOverview {
  /** The most urgent. */
  open: ProblemJson[];
  openCount: number;
  /** Errors that were signed off, and whose cause the hub still meets. */
  lasting: number;
  /** Failures that are not in the list yet, because the database cannot be written. */
  unstored: string[];
}

const SHOWN_ON_HOME = 8;
/** An error of these kinds keeps its key only while the hub still meets its cause. A warning may keep it for ever. */
const RETRIED: ProblemKind[] = ["error", "configuration", "undelivered", "mail", "webhook"];

export async function problemOverview({ db, web }: RequestContext): Promise<ProblemOverview> {
  const count = db.selectFrom("problems").select(({ fn }) => fn.countAll<number>().as("count"));
  const open = await count.where("closed_at", "is", null).executeTakeFirstOrThrow();
  const signedOff = count.where("key", "is not", null).where("closed_by", "is not", null);
  const lasting = await signedOff
    .where("severity", "=", "error")
    .where("kind", "in", RETRIED)
    .executeTakeFirstOrThrow();
  return {
    open: (await openProblems(db, { limit: SHOWN_ON_HOME })).map(problemJson),
    openCount: open.count,
    lasting: lasting.count,
    unstored: web.hub.unstoredProblems(),
  };
}
