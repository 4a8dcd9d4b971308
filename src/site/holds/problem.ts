import type { ProblemContext } from "../../contract/problem-events.js";
import { openProblem } from "../../contract/problems.js";
import { findFile } from "../../store/files.js";
import { findHold } from "../../store/holds.js";
import { printable } from "../../system/text.js";

export function holdProblemKey(fileId: string): string {
  return `hold/${fileId}`;
}

/** Call it once the hold is saved, and again after each approval that does not release the file. */
export async function openHoldProblem(context: ProblemContext, fileId: string): Promise<void> {
  const [file, hold] = [await findFile(context.db, fileId), await findHold(context.db, fileId)];
  if (!file || !hold) throw new Error(`The file ${fileId} has no hold.`);
  const { partner } = file;
  await openProblem(context, {
    key: holdProblemKey(fileId),
    kind: "held",
    severity: "warning",
    partner,
    fileId,
    subject: `a file from ${partner} is held`,
    summary: `${printable(file.name)} from ${partner} is held`,
    cause: hold.reasons.join("\n"),
    nextStep: `Nothing of it is applied, and ${partner}'s later files wait behind it. Run batchdock release ${fileId}, or batchdock refuse ${fileId} --reason TEXT`,
  });
}
