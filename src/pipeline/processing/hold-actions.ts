// The two ends of a hold. Actions run one at a time, so of two at once the second finds the file decided.
import { z } from "zod";
import type { Partner } from "../../config/schema.js";
import type { Commit } from "../../contract/commit.js";
import { Contents } from "../../contract/contents.js";
import { REFUSED_BY_OPERATOR, type Action } from "../../contract/exchange.js";
import { addTimelineEvent } from "../../contract/file-events.js";
import { fileProblemKey, settleFile } from "../../contract/file-problems.js";
import { clearProblem } from "../../contract/problems.js";
import { beforeChange, folderOf } from "../../exchanges/index.js";
import { rejectedOutcome, type Finding } from "../../records/findings.js";
import { approversOf, requireAnotherPerson } from "../../site/holds/approvals.js";
import { holdProblemKey, openHoldProblem } from "../../site/holds/problem.js";
import { findFile, removeFindings } from "../../store/files.js";
import { findHold, saveHold, type Hold, type Signature } from "../../store/holds.js";
import type { FileRow } from "../../store/tables.js";
import { fromDbTime, toDbTime } from "../../system/clock.js";
import { crashPoint } from "../../system/crash-points.js";
import { UserError } from "../../system/errors.js";
import { printable } from "../../system/text.js";
import { mailRefusal } from "./arrival-mail.js";
import { recordResult } from "./finish-arrival.js";
import { namesAsRead } from "./arrival-names.js";
import { storableNote } from "./notes.js";

const request = z.object({ id: z.string(), reason: z.string().nullish() });

/** Queues the file again. It is then read and applied like any other, except that it is not held again. */
export const release: Action = async (commit, input, actor) => {
  const { db, config } = commit;
  const { file, hold, signature } = await readRequest(commit, input, actor);
  if (!config.partners.has(file.partner)) {
    throw new UserError(
      `The partner ${file.partner} is no longer in the configuration. Add it again, or refuse the file.`,
    );
  }
  const approvers = approversOf(hold, config, file.partner);
  if (approvers > 1) requireAnotherPerson(hold, actor);
  const approvals = [...hold.approvals, signature];
  if (approvals.length < approvers) {
    await saveHold(db, { ...hold, approvers, approvals });
    await addToTimeline(commit, file, "Release approved", signature);
    await openHoldProblem(commit, file.id);
    return `Approved the release of ${describe(file, signature)}. It stays held until a second user approves.`;
  }

  await saveHold(db, { ...hold, approvers, approvals, decision: { result: "released", ...signature } });
  await removeFindings(db, [file.id]);
  await db.updateTable("files").set({ status: "waiting", records: 0 }).where("id", "=", file.id).execute();
  await addToTimeline(commit, file, "Released", signature);
  await clearProblem(commit, holdProblemKey(file.id), `Released by ${approvals.map(({ by }) => by).join(" and ")}.`);
  crashPoint("release.applied");
  return `Released ${describe(file, signature)}.`;
};

/** Ends the file as rejected, without reading it. The decision is a person's, so it opens no problem. */
export const refuse: Action = async (commit, input, actor) => {
  const { db, config } = commit;
  const { file, hold, signature } = await readRequest(commit, input, actor);
  const { reason } = signature;
  if (!reason) throw new UserError("Give a reason for the refusal. The partner is told it.");
  const partner = config.partners.get(file.partner);
  const approvers = approversOf(hold, config, file.partner);
  await saveHold(db, { ...hold, approvers, decision: { result: "refused", ...signature } });
  await removeFindings(db, [file.id]);
  await addToTimeline(commit, file, "Refused", signature);

  const message = `The hub's operators refused the file, and nothing of it was applied. Their reason: ${reason}`;
  const finding: Finding = { severity: "error", code: REFUSED_BY_OPERATOR, message };
  await answer(commit.causedBy({ id: file.id, run: file.replays }), partner, file, finding);
  await recordResult(commit, file, "rejected", rejectedOutcome(file.format, file.records));
  if (partner) await mailRefusal(commit, partner, file, reason);
  // A replayed file may have a problem of its own too.
  for (const key of [holdProblemKey(file.id), fileProblemKey(file.id)])
    await clearProblem(commit, key, `Refused by ${actor}: ${reason}`);
  await settleFile(commit, file.id);
  crashPoint("refuse.applied");
  return `Refused ${describe(file, signature)}.`;
};

/** Reports the finding, with the answer that the exchange gives to a file which it could not read. */
async function answer(commit: Commit, partner: Partner | undefined, file: FileRow, finding: Finding): Promise<void> {
  const inbox = partner && folderOf(partner, file.folder)?.inbox;
  const handler = await inbox?.handler();
  if (!partner || !handler?.refuse) return commit.report([finding]);
  const names = await namesAsRead(commit.db, file, inbox?.batchTrigger !== undefined);
  const arrival = { id: file.id, partner, ...names, receivedAt: fromDbTime(file.created_at) };
  await beforeChange(commit, partner);
  await handler.refuse({ ...arrival, contents: new Contents() }, finding)(commit);
}

async function readRequest(
  { db, now }: Commit,
  input: unknown,
  actor: string,
): Promise<{ file: FileRow; hold: Hold; signature: Signature }> {
  const { id, reason } = request.parse(input);
  const file = await findFile(db, id);
  if (!file)
    throw new UserError(`There is no file with the id "${id}". batchdock files --status held lists the held ones.`);
  const hold = await findHold(db, id);
  if (hold?.decision && hold.run === file.replays) {
    const { result, by, at } = hold.decision;
    const since = file.status === "failed" ? ` It then failed, and is not applied. Use batchdock replay ${id}.` : "";
    throw new UserError(`${id} was already ${result}, by ${by} at ${at}.${since}`);
  }
  if (!hold || file.status !== "held")
    throw new UserError(`${id} is ${file.status}. Only a held file can be released or refused.`);
  return {
    file,
    hold,
    signature: { by: actor, reason: storableNote(reason ?? "", "reason") || null, at: toDbTime(now) },
  };
}

function addToTimeline({ db, now }: Commit, { id }: FileRow, event: string, { by, reason }: Signature): Promise<void> {
  const detail = reason ? `By ${by}: ${reason}` : `By ${by}`;
  return addTimelineEvent(db, { file_id: id, event, detail, staff_only: 1 }, now);
}

function describe({ id, name, partner }: FileRow, { reason }: Signature): string {
  return `${id}, the file ${printable(name)} from ${partner}${reason ? `, with the reason "${reason}"` : ""}`;
}
