// Section 7: what a bank cannot answer in a file goes by fax, and the hub keeps the record.
import type { Commit } from "../../../contract/commit.js";
import type { Notice } from "../../../contract/notice.js";
import { masked } from "../../../records/findings.js";
import { toDbTime } from "../../../system/clock.js";
import { nextNumber } from "../../../store/counters.js";
import { Refusal } from "../../../system/errors.js";
import { submittedOn, type AssetRequest } from "../requests/request.js";
import { EXCEPTION_STEPS, type ExceptionStep } from "../states.js";
import { tablesOf, type StoredRequest } from "../tables.js";
import { requireState, updateRequest } from "./changes.js";

export interface ExceptionEvent {
  step: ExceptionStep | "withdrawn";
  at: string;
  by: string;
  note: string;
}

export interface ExceptionDetails {
  comments: string;
  events: ExceptionEvent[];
}

/** Performs the first two steps: the mails to the agency and to the bank. */
export async function openException(
  commit: Commit,
  request: StoredRequest,
  comments: string,
  by: string,
): Promise<void> {
  requireState(request, ["sent", "responded"], "go into exception");
  if (request.details.length === 0)
    throw new Refusal("WRONG_STATE", "The request has passed its retention. Send a new one.");
  const { db, keyring, now } = commit;
  const { institution, request_id, agency } = request;
  const events = EXCEPTION_STEPS.slice(0, 2).map((step) => ({ step, at: toDbTime(now), by, note: "" }));
  await tablesOf(db)
    .insertInto("e4641_exceptions")
    .values({
      number: await nextNumber(db, "e4641-exceptions"),
      institution,
      request_id,
      opened_at: toDbTime(now),
      step: "bank-notified",
      details: keyring.seal({ comments, events } satisfies ExceptionDetails),
    })
    .execute();
  await updateRequest(db, request, { state: "exception" });

  const subject = `Notice of e4641 Exception for Request ${request_id}`;
  await notify(commit, agency, {
    subject,
    text: `More information on request ${request_id} to ${institution} will come to you by the exception process. Please confirm your fax number with the hub's operators.`,
  });
  const date = submittedOn(keyring.unseal(request.details) as AssetRequest, request.queued_at);
  await notify(commit, institution, {
    subject,
    text: `Please complete the exception form with all that the batch response lacks, and fax it back.\n\nRequest ID: ${request_id}\nDate of Request: ${date}\nComments/Instruction: ${masked(comments)}`,
  });
}

/** Records the next step, or that the exception is withdrawn. `wanted` guards against recording the wrong one. */
export async function advanceException(
  commit: Commit,
  request: StoredRequest,
  { wanted, by, note }: { wanted: ExceptionEvent["step"]; by: string; note: string },
): Promise<void> {
  requireState(request, ["exception"], "take a step of an exception");
  const { db, keyring, now } = commit;
  const exception = await tablesOf(db)
    .selectFrom("e4641_exceptions")
    .selectAll()
    .where("institution", "=", request.institution)
    .where("request_id", "=", request.request_id)
    .where("closed_at", "is", null)
    .executeTakeFirstOrThrow();
  const next = nextStep(exception.step);
  if (wanted !== next && wanted !== "withdrawn") {
    throw new Refusal("WRONG_STATE", `The last step was ${exception.step}, so the next is ${next ?? ""}.`);
  }
  const details = keyring.unseal(exception.details) as ExceptionDetails;
  details.events.push({ step: wanted, at: toDbTime(now), by, note });
  const ends = wanted === "acknowledged" || wanted === "withdrawn";
  await tablesOf(db)
    .updateTable("e4641_exceptions")
    .set({ step: wanted, details: keyring.seal(details), closed_at: ends ? toDbTime(now) : null })
    .where("number", "=", exception.number)
    .execute();

  if (wanted === "withdrawn") {
    await updateRequest(db, request, { state: request.responded_at ? "responded" : "sent" });
    const subject = `e4641 Exception for Request ${request.request_id} Withdrawn`;
    const text = `The exception for request ${request.request_id} to ${request.institution} is withdrawn. No form is needed.`;
    for (const id of [request.agency, request.institution]) await notify(commit, id, { subject, text });
  } else if (wanted === "acknowledged") {
    await updateRequest(db, request, { state: "responded", responded_at: request.responded_at ?? toDbTime(now) });
    await notify(commit, request.agency, {
      subject: `Notice of e4641 Exception Completion for Request ${request.request_id}`,
      text: `The form for request ${request.request_id} to ${request.institution} has been faxed to you. Please tell the hub's operators if it has not arrived.`,
    });
  }
}

export function nextStep(step: ExceptionEvent["step"]): ExceptionStep | undefined {
  return step === "withdrawn" ? undefined : EXCEPTION_STEPS[EXCEPTION_STEPS.indexOf(step) + 1];
}

async function notify(commit: Commit, partnerId: string, notice: Notice): Promise<void> {
  const partner = commit.config.partners.get(partnerId);
  if (partner) await commit.notify(partner, notice);
}
