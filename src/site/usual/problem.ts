// The problem of an unusual file that was applied. A sign-off or a reversal ends it.
import type { ProblemContext } from "../../contract/problem-events.js";
import { unusualProblemKey } from "../../contract/file-problems.js";
import { openProblem } from "../../contract/problems.js";
import { formats } from "../../exchanges/index.js";
import type { Outcome } from "../../records/findings.js";
import type { FileRow } from "../../store/tables.js";
import { printable } from "../../system/text.js";

/** Call it after `finishArrival`, in its transaction. Without reasons it does nothing. */
export async function openUnusualProblem(
  context: ProblemContext,
  { id, name, partner }: Pick<FileRow, "id" | "name" | "partner">,
  { format }: Pick<Outcome, "format">,
  reasons: string[],
): Promise<void> {
  if (reasons.length === 0) return;
  const undo = formats.find((known) => known.name === format)?.undoAdvice;
  const hasHold = context.config.partners.get(partner)?.hold !== undefined;
  await openProblem(context, {
    key: unusualProblemKey(id),
    kind: "unusual",
    severity: "warning",
    partner,
    fileId: id,
    subject: `an unusual file from ${partner} was applied`,
    summary: `${printable(name)} from ${partner} is unusual, and was applied. ${reasons[0] ?? ""}`,
    cause: reasons.join("\n"),
    nextStep: [
      `Ask ${partner} whether the file is right. If it is, sign this problem off.`,
      undo?.(id) ?? `If it is not, agree on a correction with ${partner}, and tell those who received its records.`,
      ...(hasHold ? [] : ["To stop such a file before it applies, give the partner the setting hold."]),
    ].join("\n"),
  });
}
