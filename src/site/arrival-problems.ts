// Opens the problem of an arrival of which nothing was applied, and clears those that an accepted one fixes.
import type { Contents } from "../contract/contents.js";
import { fileProblemKey, settleFile } from "../contract/file-problems.js";
import { firstFindings } from "../contract/first-findings.js";
import type { ProblemContext } from "../contract/problem-events.js";
import { clearProblem, openProblem, type NewProblem } from "../contract/problems.js";
import type { Keyring } from "../crypto/keyring.js";
import { folderOf } from "../exchanges/index.js";
import { partsOf } from "../store/files.js";
import type { FileRow } from "../store/tables.js";
import { isTaken, verdictOf } from "../store/verdict.js";
import { plural, printable } from "../system/text.js";
import { awaitCorrection, correctedBy } from "./corrections.js";

export interface ArrivalContext extends ProblemContext {
  keyring: Keyring;
}

/** Call it in the transaction that finishes the arrival, with the row as it then is. */
export async function updateArrivalProblems(context: ArrivalContext, file: FileRow, contents: Contents): Promise<void> {
  const { db, keyring } = context;
  if (!isTaken(verdictOf(file))) {
    await openProblem(context, await arrivalProblem(context, file));
    return awaitCorrection(db, keyring, file, contents);
  }
  if (file.replays > 0) await clearArrival(context, file.id, `It was replayed, and ${describeTaken(file)}.`);
  const how = `${file.partner} corrected it with ${printable(file.name)} (${file.id}), which ${describeTaken(file)}.`;
  for (const id of await correctedBy(db, keyring, file, contents)) await clearArrival(context, id, how);
}

async function clearArrival(context: ProblemContext, fileId: string, how: string): Promise<void> {
  await clearProblem(context, fileProblemKey(fileId), how);
  await settleFile(context, fileId);
}

function describeTaken(file: FileRow): string {
  return verdictOf(file) === "accepted"
    ? "was accepted"
    : `was partly accepted (${file.accepted} of ${plural(file.records, "record")})`;
}

export async function arrivalProblem({ db, config }: ProblemContext, file: FileRow): Promise<NewProblem> {
  const { id, partner, status } = file;
  const sender = config.partners.get(partner);
  const inbox = sender && folderOf(sender, file.folder)?.inbox;
  const findings = await firstFindings(db, id, !inbox || inbox.mailsCodesOnly, inbox?.personalInFindings);
  const about = { key: fileProblemKey(id), partner, fileId: id, cause: findings.join("\n") };
  const name = `${printable(file.name)} from ${partner}`;
  const details = `For all the findings, run: batchdock files ${id}`;
  const replay = (await partsOf(db, id)).length > 0 && `batchdock replay ${id}`;
  if (status === "failed") {
    return {
      ...about,
      kind: "failed",
      severity: "error",
      subject: `a file from ${partner} failed`,
      summary: `${name} could not be processed, and is marked failed`,
      nextStep: `Fix the cause, and then ${replay ? `run: ${replay}` : `ask ${partner} to send the file again.`}\n${details}`,
    };
  }
  if (status === "rejected") {
    const ownFault = replay ? ` If the cause is a key or a setting of the hub, fix it and run: ${replay}` : "";
    return {
      ...about,
      kind: "rejected",
      severity: "warning",
      subject: `a file from ${partner} was rejected`,
      summary: `${name} was rejected`,
      nextStep: `Ask ${partner} to correct the file and send it again.${ownFault}\n${details}`,
    };
  }
  return {
    ...about,
    kind: "nothing-accepted",
    severity: "warning",
    subject: `nothing was accepted of a file from ${partner}`,
    summary: `Nothing was accepted of ${name} (0 of ${plural(file.records, "record")})`,
    nextStep: `Once the cause is fixed, ask ${partner} to send the records again in a new file. This one has been answered, so it cannot be replayed.\n${details}`,
  };
}
