// An action on a file only starts its work. These wait for that work, and read from the store how it ended.
import { setTimeout as delay } from "node:timers/promises";
import type { DateTime } from "luxon";
import { mailboxQueue } from "../../../contract/delivery.js";
import { UNFINISHED } from "../../../store/files.js";
import { findHold, heldAhead } from "../../../store/holds.js";
import type { FileRow } from "../../../store/tables.js";
import { verdictOf } from "../../../store/verdict.js";
import { toDbTime } from "../../../system/clock.js";
import { plural } from "../../../system/text.js";
import { runAction, type Outcome, type RequestContext } from "../request-context.js";
import { visibleFile } from "./files.js";

/** A browser should not wait for a large file. */
const WAIT_MS = 15_000;
const POLL_MS = 50;

export async function actOnFile(context: RequestContext, action: string, fileId: string, id: string): Promise<Outcome> {
  const message = await runAction(context, action, { id: fileId }, id);
  if (action === "replay") await awaitFile(() => visibleFile(context, fileId), context);
  const file = await visibleFile(context, fileId);
  if (action === "replay") return arrivalOutcome(context, "Replayed", file);
  if (action === "resend") return resendOutcome(context, file);
  return { tone: file.unconfirmed ? "warn" : "good", text: message };
}

export const HOLD_DECISIONS = ["release", "refuse"] as const;

export async function decideOnHold(
  context: RequestContext,
  action: (typeof HOLD_DECISIONS)[number],
  input: { id: string; reason: string },
  id: string,
): Promise<Outcome> {
  await runAction(context, action, input, id);
  await awaitFile(() => visibleFile(context, input.id), context);
  const file = await visibleFile(context, input.id);
  if (action === "refuse")
    return { tone: "good", text: `Refused. Nothing was applied, and ${file.partner} can send a corrected file.` };
  const decision = (await findHold(context.db, file.id))?.decision;
  if (!decision) return { tone: "warn", text: "Approved. The file stays held until a second operator releases it." };
  if (decision.result === "refused")
    return { tone: "bad", text: `Approved, but ${decision.by} then refused the file.` };
  return arrivalOutcome(context, "Released", file);
}

/** Asks until the arrival is processed or held, or a browser has waited long enough. Any node may be doing the work. */
export async function awaitFile(
  find: () => Promise<FileRow | undefined>,
  { db, now }: RequestContext,
): Promise<FileRow | undefined> {
  for (const giveUpAt = performance.now() + WAIT_MS; ; await delay(POLL_MS)) {
    const file = await find();
    const isSettled = file && (!UNFINISHED.includes(file.status) || isPutOff(file, now) || (await heldAhead(db, file)));
    if (isSettled || performance.now() > giveUpAt) return file;
  }
}

/** It waits for a business day. */
function isPutOff({ created_at, due_at }: FileRow, now: DateTime): boolean {
  return due_at > created_at && due_at > toDbTime(now);
}

export async function arrivalOutcome(
  { db }: RequestContext,
  done: "Replayed" | "Sent" | "Released",
  file: FileRow,
): Promise<Outcome> {
  if (file.status === "held") return { tone: "warn", text: `${done}, and held for review. Nothing is applied yet.` };
  if (await heldAhead(db, file))
    return { tone: "warn", text: `${done}, and waiting behind a file that is held for review.` };
  if (UNFINISHED.includes(file.status))
    return { tone: "plain", text: `${done}, and not processed yet. Reload this page for the result.` };
  const accepted = `${file.accepted} of ${plural(file.records, "record")} accepted`;
  switch (verdictOf(file)) {
    case "accepted":
      return { tone: "good", text: `${done} and processed: ${accepted}.` };
    case "partial":
      return { tone: "warn", text: `${done} and processed, with errors: ${accepted}. See the findings.` };
    case "nothing-accepted":
      return { tone: "bad", text: `${done}, but nothing was accepted. See the findings.` };
    default:
      return {
        tone: "bad",
        text: `${done}, but the file ${file.status === "failed" ? "failed" : "was rejected"}. Nothing was applied.`,
      };
  }
}

async function resendOutcome({ db }: RequestContext, { status, partner, unconfirmed }: FileRow): Promise<Outcome> {
  if (status === "delivered") {
    return unconfirmed
      ? { tone: "warn", text: `Pushed again, but ${partner}'s server did not confirm it. Ask whether it arrived.` }
      : { tone: "good", text: `Delivered to ${partner} again.` };
  }
  if (status !== "waiting") return { tone: "bad", text: `Not delivered to ${partner}. The timeline says why.` };
  const queue = db.selectFrom("outbox").select("fault").where("lane", "=", mailboxQueue(partner));
  const fault = (await queue.orderBy("position").limit(1).executeTakeFirst())?.fault;
  return fault
    ? { tone: "bad", text: `Not delivered to ${partner}, and the hub will keep trying. The cause: ${fault}` }
    : { tone: "plain", text: `Queued for ${partner}, and not delivered yet. Reload this page for the result.` };
}
