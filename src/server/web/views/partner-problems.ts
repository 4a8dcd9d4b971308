// A partner's user sees only the problems that the partner can fix, and never the cause or next step written for staff.
import type { ProblemKind } from "../../../store/problem-kinds.js";
import { openProblems, problemJson, type ProblemJson } from "../../../store/problems.js";
import type { RequestContext } from "../request-context.js";

const PARTNERS_STEPS = new Map<ProblemKind, string>([
  ["rejected", "Read the file's findings, and send a corrected file."],
  ["nothing-accepted", "Read the file's findings, and send a corrected file."],
  ["late", "Send the file, or tell the hub's operators that none will come."],
  ["not-collected", "Download it from your mailbox."],
  ["old-key", "Switch to your new key."],
  ["key-expiry", "Send the hub's operators a new or extended public key."],
]);

/** The most urgent first. */
export async function problemsOfPartner(
  { db, partner: own }: RequestContext,
  partner: string,
  fileId?: string,
): Promise<ProblemJson[]> {
  const problems = (await openProblems(db, { partner, fileId })).map(problemJson);
  if (!own) return problems;
  return problems.flatMap((problem) => {
    const nextStep = PARTNERS_STEPS.get(problem.kind);
    return nextStep ? [{ ...problem, cause: "", nextStep }] : [];
  });
}

/** By partner. */
export async function openProblemCounts({ db, partner: own }: RequestContext): Promise<Map<string | null, number>> {
  let query = db
    .selectFrom("problems")
    .select(({ fn }) => ["partner", fn.countAll<number>().as("count")])
    .where("closed_at", "is", null)
    .groupBy("partner");
  if (own) query = query.where("partner", "=", own.id).where("kind", "in", [...PARTNERS_STEPS.keys()]);
  return new Map((await query.execute()).map(({ partner, count }) => [partner, count]));
}
