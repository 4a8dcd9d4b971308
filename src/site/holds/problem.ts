// The problem of a held file. Its texts are the operators' mail, so they hold all that a decision needs.
import { problemWithKey } from "../../contract/lasting-problems.js";
import type { ProblemContext } from "../../contract/problem-events.js";
import { remindOfProblem } from "../../contract/problem-mail.js";
import { openProblem, type NewProblem } from "../../contract/problems.js";
import { dollars } from "../../records/money.js";
import { findFile } from "../../store/files.js";
import { findHold, type Hold } from "../../store/holds.js";
import type { FileRow } from "../../store/tables.js";
import { fromDbTime } from "../../system/clock.js";
import { labelledTime } from "../../system/labelled-time.js";
import { plural, printable } from "../../system/text.js";
import { approversOf } from "./approvals.js";
import { countWaitingBehind, filesLike } from "./comparison.js";
import { fromNow, timeBetween, urgencyOf } from "./urgency.js";

const EARLIER_FILES = 5;

interface HeldFile {
  file: FileRow;
  hold: Hold;
  /** How many later files wait behind it. */
  behind: number;
}

export function holdProblemKey(fileId: string): string {
  return `hold/${fileId}`;
}

/** Opens the problem, or brings it up to date and mails it again: for a reminder, or to ask for a second approval. */
export async function openHoldProblem(context: ProblemContext, fileId: string): Promise<void> {
  const { db } = context;
  const [file, hold] = [await findFile(db, fileId), await findHold(db, fileId)];
  if (!file || !hold) throw new Error(`The file ${fileId} has no hold.`);
  const key = holdProblemKey(fileId);
  const wasOpen = (await problemWithKey(db, key)) !== undefined;
  // At first, files that were sent with it may still be coming in.
  const held = { file, hold, behind: wasOpen ? await countWaitingBehind(db, file) : 0 };
  await openProblem(context, await problemOf(context, held));
  const updated = wasOpen && (await problemWithKey(db, key));
  if (updated) await remindOfProblem(context, updated);
  // The mail of the problem's end quotes its subject, and is not urgent.
  await db
    .updateTable("problems")
    .set({ subject: plainSubject(file) })
    .where("key", "=", key)
    .execute();
}

async function problemOf(context: ProblemContext, held: HeldFile): Promise<NewProblem> {
  const { file, hold } = held;
  const { id, name, partner } = file;
  const isOverdue = urgencyOf(hold.preview?.firstDue?.at, context.now) === "overdue";
  return {
    key: holdProblemKey(id),
    kind: "held",
    severity: isOverdue || delaysOthers(context, held) ? "error" : "warning",
    partner,
    fileId: id,
    subject: subjectOf(context, held),
    summary: `${printable(name)} from ${partner} is held`,
    cause: await causeOf(context, held),
    nextStep: nextStepOf(context, held),
  };
}

/** The files behind it have not been read, so any of them may be due. */
function delaysOthers({ now }: ProblemContext, { hold, behind }: HeldFile): boolean {
  return behind > 0 && now >= fromDbTime(hold.heldAt).plus({ hours: 24 });
}

function plainSubject({ partner }: FileRow): string {
  return `a file from ${partner} is held`;
}

function subjectOf(context: ProblemContext, held: HeldFile): string {
  const { now } = context;
  const { file, hold, behind } = held;
  const subject = plainSubject(file) + (hold.approvals.length > 0 ? " and needs a second approval" : "");
  const due = hold.preview?.firstDue;
  const urgency = urgencyOf(due?.at, now);
  if (due && urgency === "overdue") return `OVERDUE by ${timeBetween(due.at, now)}: ${subject}`;
  if (due && urgency === "urgent") return `URGENT: ${subject}; ${due.what} ${fromNow(due.at, now)}`;
  if (delaysOthers(context, held)) return `URGENT: ${subject}, with ${plural(behind, "file")} behind it`;
  return subject;
}

async function causeOf(context: ProblemContext, { file, hold, behind }: HeldFile): Promise<string> {
  const zone = context.config.timeZone;
  const { reasons, preview, counts, measures } = hold;
  const due = preview?.firstDue;
  const earlier = (await filesLike(context, file, counts)).slice(-EARLIER_FILES);
  const sizeOf = (accepted: number, cents?: number | null): string =>
    plural(accepted, "record") + (typeof cents === "number" ? `, ${dollars(cents)}` : "");
  const list = (items: string[]): string[] => items.map((item) => `- ${item}`);
  return [
    ...reasons,
    "",
    "What applying it would do:",
    ...list([`Accepts ${counts.accepted} of ${plural(counts.records, "record")}`, ...(preview?.effects ?? [])]),
    "",
    earlier.length > 0 ? "Beside the latest files like it:" : "There is no earlier file like it to compare with.",
    ...list(earlier.map(({ at, accepted, cents }) => `${labelledTime(at, zone)}: ${sizeOf(accepted, cents)}`)),
    ...list(earlier.length > 0 ? [`This file: ${sizeOf(counts.accepted, measures.cents)}`] : []),
    "",
    ...(due ? [`When ${due.what}: ${labelledTime(due.at, zone)}.`] : []),
    `Nothing of it is applied or answered, and later files from ${file.partner} wait behind it${behind > 0 ? ` (${behind} so far)` : ""}.`,
  ].join("\n");
}

function nextStepOf({ config }: ProblemContext, { file: { id, partner }, hold }: HeldFile): string {
  const [first] = hold.approvals;
  const release =
    approversOf(hold, config, partner) === 1
      ? `If it is right, release it on its page, or run: batchdock release ${id}`
      : first
        ? `${first.by} has approved it. If it is right, a second operator must release it on its page.`
        : "If it is right, two operators must release it on its page.";
  return [
    `Ask ${partner} whether the file is right.`,
    release,
    `If it is wrong, refuse it on its page, or run: batchdock refuse ${id} --reason TEXT`,
  ].join("\n");
}
