// An action on a file only starts its work. These wait for that work, and read from the store how it ended.
import { setTimeout as delay } from "node:timers/promises";
import { mailboxQueue } from "../../../contract/delivery.js";
import { UNFINISHED } from "../../../store/files.js";
import type { FileRow } from "../../../store/tables.js";
import { verdictOf } from "../../../store/verdict.js";
import { plural } from "../../../system/text.js";
import { runAction, type Outcome, type RequestContext } from "../request-context.js";
import { visibleFile } from "./files.js";

/** A browser should not wait for a large file. */
const PROCESSING_WAIT_MS = 10_000;

export async function actOnFile(context: RequestContext, action: string, fileId: string, id: string): Promise<Outcome> {
  const message = await runAction(context, action, { id: fileId }, id);
  if (action === "replay") return arrivalOutcome("Replayed", await onceProcessed(context, fileId));
  const file = await visibleFile(context, fileId);
  if (action === "resend") return resendOutcome(context, file);
  return { tone: file.unconfirmed ? "warn" : "good", text: message };
}

export async function onceProcessed(context: RequestContext, fileId: string): Promise<FileRow> {
  // The file's own row tells of a failure.
  const processed = context.web.hub.run({ arrival: fileId }).catch(() => undefined);
  await Promise.race([processed, delay(PROCESSING_WAIT_MS, undefined, { ref: false })]);
  return visibleFile(context, fileId);
}

export function arrivalOutcome(done: "Replayed" | "Sent", file: FileRow): Outcome {
  if (UNFINISHED.includes(file.status))
    return { tone: "plain", text: `${done}, and not processed yet. This page shows the result once it is.` };
  const accepted = `${file.accepted} of ${plural(file.records, "record")} accepted`;
  switch (verdictOf(file)) {
    case "accepted":
      return { tone: "good", text: `${done} and processed: ${accepted}.` };
    case "partial":
      return { tone: "warn", text: `${done} and processed, with errors: ${accepted}. See the findings.` };
    case "nothing-accepted":
      return { tone: "bad", text: `${done}, but nothing was accepted. See the findings.` };
    default:
      return { tone: "bad", text: `${done}, but the file ${file.status === "failed" ? "failed" : "was rejected"}. Nothing was applied.` };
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
    : { tone: "plain", text: `Queued for ${partner}, and not delivered yet. This page shows when it is.` };
}
