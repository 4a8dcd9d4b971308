import { z } from "zod";
import type { Action } from "../../contract/exchange.js";
import { addTimelineEvent } from "../../contract/file-events.js";
import { signOffProblem } from "../../contract/problems.js";
import { findProblem } from "../../store/problems.js";
import { UserError } from "../../system/errors.js";
import { fileProblemKey, signOffFile } from "../../contract/file-problems.js";
import { needsDecision } from "../../site/holds/approvals.js";
import { storableNote } from "./notes.js";

const request = z.object({ ids: z.array(z.string()), note: z.string() });

/** Signs problems off. One that has ended meanwhile does not stop the others. */
export const resolveProblem: Action = async (commit, input, actor) => {
  const { db, now } = commit;
  const { ids, note: typed } = request.parse(input);
  const note = storableNote(typed, "note");
  if (ids.length === 0) throw new UserError("Choose at least one problem.");
  if (!note) throw new UserError("Give a note that says why nothing more needs to be done.");

  const signedOff: string[] = [];
  const ended: string[] = [];
  for (const id of new Set(ids)) {
    const problem = await findProblem(db, id);
    if (!problem) throw new UserError(`There is no problem with the id "${id}". batchdock problems lists them.`);
    if (problem.kind === "held" && problem.file_id && !problem.closed_at) throw needsDecision(problem.file_id);
    const wasOpen = await signOffProblem(commit, problem.id, actor, note);
    if (problem.file_id && problem.key === fileProblemKey(problem.file_id))
      await signOffFile(commit, problem.file_id, actor);
    (wasOpen ? signedOff : ended).push(id);
    if (!wasOpen || !problem.file_id) continue;
    const event = { event: "Problem signed off", detail: `By ${actor}: ${note}`, staff_only: 1 };
    await addTimelineEvent(db, { ...event, file_id: problem.file_id }, now);
  }
  const tooLate = ended.length > 0 ? `The ${listed(ended)} had already ended.` : "";
  if (signedOff.length === 0) throw new UserError(tooLate);
  return `Signed off the ${listed(signedOff)}, with the note "${note}". ${tooLate}`.trim();
};

function listed(ids: string[]): string {
  return `${ids.length === 1 ? "problem" : "problems"} ${ids.join(", ")}`;
}
