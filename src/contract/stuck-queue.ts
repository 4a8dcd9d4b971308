import type { Delivery } from "./delivery.js";
import { problemsUnder, raiseProblem } from "./lasting-problems.js";
import type { ProblemContext } from "./problem-events.js";
import { clearProblem, type NewProblem } from "./problems.js";
import { QUEUE_PROBLEMS } from "./queue-problems.js";
import { findFile } from "../store/files.js";
import type { Db, OutboxRow } from "../store/tables.js";
import { printable } from "../system/text.js";
import { deliveringTo, isMail, partnerIdOf } from "./queue-kinds.js";

type Description = Pick<NewProblem, "kind" | "summary" | "nextStep" | "partner" | "fileId">;

const RETRIED = "The hub keeps trying, and batchdock run sweep tries at once.";

/** `row` is the first of its queue. Call this in the transaction that records its failure. */
export async function reportStuckQueue(
  context: ProblemContext,
  row: OutboxRow,
  cause: string,
  { remind = false } = {},
): Promise<void> {
  // Mail about failing mail could not be sent either.
  await raiseProblem(context, await stuckQueueProblem(context, row, cause), remind && !isMail(row.lane));
}

export async function stuckQueueProblem(context: ProblemContext, row: OutboxRow, cause: string): Promise<NewProblem> {
  return {
    key: QUEUE_PROBLEMS + row.lane,
    severity: "error",
    subject: `${deliveringTo(row.lane).what} failed`,
    cause,
    ...(await describe(context, row)),
  };
}

async function describe({ db, config }: ProblemContext, row: OutboxRow): Promise<Description> {
  const delivery = JSON.parse(row.delivery) as Delivery;
  const [, receiver = "the operators"] = row.lane.split("/");
  if (delivery.kind === "mail") {
    return {
      kind: "mail",
      partner: config.partners.has(receiver) ? receiver : undefined,
      summary: `Mail to ${receiver} cannot be sent`,
      nextStep: `Check the mail server and the mail settings with batchdock doctor. ${RETRIED}`,
    };
  }
  if (delivery.kind === "webhook") {
    return {
      kind: "webhook",
      summary: `Events for the webhook ${receiver} cannot be delivered`,
      nextStep: `Fix the receiver, or remove the webhook from the configuration. ${RETRIED}`,
    };
  }
  const partner = partnerIdOf(row.lane);
  if (delivery.kind === "move" || delivery.kind === "purge" || delivery.kind === "tidy") {
    const summary = partner
      ? `The mailbox of ${partner} cannot be tidied, and its outputs wait`
      : `Old files cannot be removed from ${delivery.kind === "tidy" ? "data/logs or data/mail" : "the vault"}`;
    return { kind: "error", partner, summary, nextStep: `Fix the cause. ${RETRIED}` };
  }
  const { fileId } = delivery;
  const name = printable((await findFile(db, fileId))?.name ?? fileId);
  const fix = row.retry_at === null ? "Add the partner again." : `Fix the cause. ${RETRIED}`;
  return {
    kind: "undelivered",
    partner,
    fileId,
    summary: `${delivery.kind === "marker" ? `The marker for ${name}` : name} cannot be delivered to ${receiver}`,
    nextStep: `${fix} Later outputs wait behind this one. To give it up, run batchdock cancel ${fileId}.`,
  };
}

/**
 * Finds where the list and the outbox disagree, because an earlier release has worked on the outbox. Returns the
 * change that puts it right.
 */
export async function reviewQueues(db: Db): Promise<((context: ProblemContext) => Promise<void>) | undefined> {
  const { unreported, ended } = await compare(db);
  if (unreported.length + ended.length === 0) return undefined;
  return async (context) => {
    const now = await compare(context.db);
    for (const row of now.unreported) await reportStuckQueue(context, row, row.fault ?? "");
    for (const key of now.ended) await clearProblem(context, key, "The queue is moving again.");
  };
}

async function compare(db: Db): Promise<{ unreported: OutboxRow[]; ended: string[] }> {
  const keys = new Set((await problemsUnder(db, QUEUE_PROBLEMS)).map(({ key }) => key));
  const failing = await failingRows(db);
  const unreported = failing.filter(({ lane }) => !keys.has(QUEUE_PROBLEMS + lane));
  for (const { lane } of failing) keys.delete(QUEUE_PROBLEMS + lane);
  return { unreported, ended: [...keys] };
}

/** The first row of each stuck queue. */
export function failingRows(db: Db): Promise<OutboxRow[]> {
  return db.selectFrom("outbox").selectAll().where("failures", ">", 0).orderBy("lane").execute();
}
