// What the console and the API show of a held or unusual file. Reasons quote thresholds and approvals name staff, so a
// partner sees neither.
import type { z } from "zod";
import { approversOf } from "../../../site/holds/approvals.js";
import { countWaitingBehind, filesLike } from "../../../site/holds/comparison.js";
import { findHold, heldAhead, type Hold } from "../../../store/holds.js";
import { selectProblems } from "../../../store/problems.js";
import type { FileRow } from "../../../store/tables.js";
import type { RequestContext } from "../request-context.js";
import type { comparisonSchema, holdSchema, reviewSchema } from "./hold-schemas.js";

export type ShownHold = z.infer<typeof holdSchema>;
export type Review = z.infer<typeof reviewSchema>;
export type Comparison = z.infer<typeof comparisonSchema>;

export interface HoldDetail {
  hold?: ShownHold;
  unusual?: Comparison;
  waitsBehind?: string;
}

export async function holdDetail(context: RequestContext, file: FileRow): Promise<HoldDetail> {
  if (file.direction !== "in") return {};
  const hold = await findHold(context.db, file.id);
  return {
    // After a replay, the file has nothing to do with the hold of an earlier run.
    hold: hold?.run === file.replays ? await shownHold(context, file, hold) : undefined,
    unusual: context.partner ? undefined : await unusualOf(context, file),
    waitsBehind: (await heldAhead(context.db, file))?.id,
  };
}

async function shownHold(context: RequestContext, file: FileRow, hold: Hold): Promise<ShownHold> {
  const { heldAt, decision } = hold;
  return {
    heldAt,
    state: decision?.result ?? "held",
    decidedAt: decision?.at ?? null,
    refusalReason: decision?.result === "refused" ? decision.reason : null,
    filesBehind: decision ? 0 : await countWaitingBehind(context.db, file),
    review: context.partner ? undefined : await reviewOf(context, file, hold),
  };
}

async function reviewOf(context: RequestContext, file: FileRow, hold: Hold): Promise<Review> {
  const { reasons, counts, measures, preview, approvals, decision } = hold;
  return {
    reasons,
    counts,
    cents: measures.cents ?? null,
    earlierFiles: await filesLike(context, file, counts),
    effects: preview?.effects ?? [],
    firstDue: preview?.firstDue ?? null,
    approvers: decision ? hold.approvers : approversOf(hold, context.config, file.partner),
    approvals,
    decidedBy: decision?.by ?? null,
  };
}

/** The problem keeps the reasons, one to a line, also after it has ended. */
async function unusualOf(context: RequestContext, file: FileRow): Promise<Comparison | undefined> {
  const { db } = context;
  if (file.status !== "processed") return undefined;
  const problem = await selectProblems(db, { fileId: file.id, kind: "unusual" }).executeTakeFirst();
  if (!problem) return undefined;
  const counts = { records: file.records, accepted: file.accepted, rejected: file.rejected };
  const measures = db.selectFrom("file_measures").select("value").where("file_id", "=", file.id);
  return {
    reasons: problem.cause.split("\n"),
    counts,
    cents: (await measures.where("name", "=", "cents").executeTakeFirst())?.value ?? null,
    earlierFiles: await filesLike(context, file, counts),
  };
}
