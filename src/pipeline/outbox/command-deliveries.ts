// A command waits for the deliveries that it caused. It does not wait for servers that only other work needs.
import type { Site } from "../../site/site.js";
import type { Db, FileRow, OutboxRow } from "../../store/tables.js";
import { mailboxQueue, type Delivery } from "../../contract/delivery.js";
import { isCancelled } from "../processing/pending-outputs.js";
import type { FailedWork } from "../runtime/retry-supervisor.js";
import { deliveringTo, isNotice, isRemote } from "../../contract/queue-kinds.js";
import type { Outbox } from "./outbox.js";
import { isStranded } from "./removed-partner.js";

/** Long enough for a running push to finish or abort. The command does not wait for clean-up on a silent server. */
const CANCEL_WAIT_MS = 8000;

interface CommandDeliveriesDeps {
  readonly site: Site;
  readonly db: Db;
}

export interface CommandWork {
  kind: "job" | "arrival" | "action" | "cancel";
  /** The job, arrival or action that its outputs name as their cause. */
  cause: string;
  /** The output that the command resent. */
  resent?: string;
  /** The outbox's last position before the command began. */
  since: number;
}

export function commandWorkOf(
  { id, name, input }: { id: string; name: string; input: unknown },
  since: number,
): CommandWork {
  // What a refusal or a reversal sends is caused by its file.
  if (name === "refuse" || name === "reverse") return { kind: "arrival", cause: (input as { id: string }).id, since };
  const resent = name === "resend" ? (input as { id: string }).id : undefined;
  return { kind: name === "cancel" ? "cancel" : "action", cause: id, resent, since };
}

export async function lastOutboxPosition(db: Db): Promise<number> {
  return (await db.selectFrom("counters").select("value").where("name", "=", "outbox").executeTakeFirst())?.value ?? 0;
}

export async function deliverForCommand(
  deps: CommandDeliveriesDeps,
  outbox: Outbox,
  work: CommandWork,
  isDaemon: boolean,
): Promise<void> {
  const { db, site } = deps;
  const isLocal = (queue: string): boolean => !isRemote(site.config, queue);
  // Without a daemon, nobody else would publish what an earlier run has left.
  const takesLeftovers = !isDaemon && work.kind === "job";
  await Promise.all([
    work.kind === "cancel" ? clearCancelled(deps, outbox) : deliverOutputs(db, outbox, work),
    takesLeftovers && outbox.drainQueues((queue) => isLocal(queue) && !isNotice(queue)),
  ]);
  // A daemon delivers notices later, so the command does not wait for a mail server or a webhook.
  const notices = (await rowsSince(db, work.since)).map(({ lane }) => lane).filter(isNotice);
  await drainUpToNow(db, outbox, isDaemon ? notices.filter(isLocal) : notices);
  if (takesLeftovers) await outbox.drainQueues((queue) => isLocal(queue) && isNotice(queue));
}

async function clearCancelled({ db, site: { config } }: CommandDeliveriesDeps, outbox: Outbox): Promise<void> {
  const queues = await db.selectFrom("outbox").select("lane").distinct().execute();
  const deadline = performance.now() + CANCEL_WAIT_MS;
  const isSlow = ({ lane }: OutboxRow): boolean => isRemote(config, lane) && performance.now() > deadline;
  const isAwaited = (row: OutboxRow): boolean => isCancelled(row) && !isSlow(row);
  await Promise.all(queues.map(({ lane }) => outbox.drainWhile(lane, isAwaited)));
}

/** The queues in which the command's outputs wait. */
async function outputQueuesOf(db: Db, work: CommandWork): Promise<string[]> {
  const recipients = await db
    .selectFrom("files")
    .select("partner")
    .distinct()
    .where("status", "=", "waiting")
    .where("direction", "=", "out")
    .where((eb) => eb.or([eb("cause", "=", work.cause), eb("id", "=", work.resent ?? "")]))
    .execute();
  return recipients.map(({ partner }) => mailboxQueue(partner));
}

async function deliverOutputs(db: Db, outbox: Outbox, work: CommandWork): Promise<void> {
  const queues = await outputQueuesOf(db, work);
  const housekeeping = (await rowsSince(db, work.since)).filter((row) => {
    const delivery = JSON.parse(row.delivery) as Delivery;
    return delivery.kind === "marker"
      ? delivery.fileId === work.cause
      : ["move", "purge", "tidy"].includes(delivery.kind);
  });
  await drainUpToNow(db, outbox, [...queues, ...housekeeping.map(({ lane }) => lane)]);
}

/** The messages of `retrying`, and why `files` are undelivered. `retrying` lacks a queue that is stranded or in mid-retry. */
export async function withDeliveryFailures(
  { db, site }: CommandDeliveriesDeps,
  retrying: FailedWork[],
  files: FileRow[],
  isSweep: boolean,
): Promise<string[]> {
  const pending = files.filter(({ direction, status }) => direction === "out" && status === "waiting");
  const queues = new Set(pending.map(({ partner }) => mailboxQueue(partner)));
  const failing = await db.selectFrom("outbox").selectAll().where("failures", ">", 0).orderBy("lane").execute();
  const added = failing
    .filter((row) => queues.has(row.lane) || (isSweep && isStranded(site.config, row)))
    .filter(({ lane }) => !retrying.some(({ kind, subject }) => kind === "delivery" && subject === lane))
    .map(({ lane, fault }) => `${deliveringTo(lane).what} failed: ${fault ?? ""}`);
  return [...retrying.map(({ message }) => message), ...added];
}

/** The messages of those failures that are neither the job's own, nor hold up what it has queued. */
export async function faultsBesideJob(db: Db, retrying: FailedWork[], job: CommandWork): Promise<string[]> {
  const withoutFile = (await rowsSince(db, job.since)).filter(
    ({ delivery }) => !["file", "marker"].includes((JSON.parse(delivery) as Delivery).kind),
  );
  const queues = new Set([...(await outputQueuesOf(db, job)), ...withoutFile.map(({ lane }) => lane)]);
  const isOwn = ({ kind, subject = "" }: FailedWork): boolean =>
    kind === "job" ? subject === job.cause : kind === "delivery" ? queues.has(subject) : kind === "read-outbox";
  return retrying.filter((failure) => !isOwn(failure)).map(({ message }) => message);
}

function rowsSince(db: Db, position: number): Promise<OutboxRow[]> {
  return db.selectFrom("outbox").selectAll().where("position", ">", position).execute();
}

async function drainUpToNow(db: Db, outbox: Outbox, queues: string[]): Promise<void> {
  const last = await lastOutboxPosition(db);
  await Promise.all([...new Set(queues)].map((queue) => outbox.drainWhile(queue, ({ position }) => position <= last)));
}
