import { z } from "zod";
import type { Action } from "../../contract/exchange.js";
import { beforeChange, cancelledOutputsOf, folderOf } from "../../exchanges/index.js";
import type { Commit } from "../../contract/commit.js";
import { enqueue, mailboxQueue, type DeliveryOptions, type Forwarding } from "../../contract/delivery.js";
import { pendingFor } from "./pending-outputs.js";
import { fileReady } from "../../contract/notice.js";
import { addTimelineEvent } from "../../contract/file-events.js";
import { ZIP_FORMAT } from "../../records/archive/unpack.js";
import { contentPartsOf, findFile, partsOf, queuePosition, removeFindings, sentPartsOf } from "../../store/files.js";
import type { Db, FileRow, PartsTable } from "../../store/tables.js";
import { UserError } from "../../system/errors.js";
import { forgetDelivery } from "../../contract/collection.js";
import { fileProblemKey, signOffFile } from "../../contract/file-problems.js";
import { signOffProblem } from "../../contract/problems.js";
import { needsDecision } from "../../site/holds/approvals.js";
import { countVerdict } from "../../store/verdict-sql.js";

const RESENT = "Sent again";
const UNCONFIRMED = ", and whether it arrived is not known";

const named = z.object({ id: z.string() });

async function fileNamed({ db, config }: Commit, input: unknown): Promise<FileRow> {
  const { id } = named.parse(input);
  const file = await findFile(db, id);
  if (!file) throw new UserError(`There is no file with the id "${id}". batchdock files lists them.`);
  if (!config.partners.has(file.partner))
    throw new UserError(`The partner ${file.partner} is no longer in the configuration.`);
  if (file.purged_at) throw new UserError(`The content of ${id} has passed its retention, and was removed.`);
  return file;
}

/** Nothing of a failed or rejected file was applied, so it can go through again from the vault. */
export const replay: Action = async (commit, input, actor) => {
  const { db } = commit;
  const file = await fileNamed(commit, input);
  const { id, name, partner, direction, status, open_trigger, replays } = file;
  if (direction === "out") throw new UserError(`${id} is an output. To send it again, use batchdock resend.`);
  if (status === "held") throw needsDecision(id);
  if (file.format === ZIP_FORMAT && status === "processed")
    throw new UserError(`${id} is a zip. Replay its files by their own ids, which batchdock files ${id} lists.`);
  if (status !== "failed" && status !== "rejected") {
    throw new UserError(
      `${id} is ${status}. Only a failed or rejected file can be replayed, so that none is applied twice.`,
    );
  }
  if (open_trigger)
    throw new UserError(`The marker for ${id} is not delivered yet. Try again once it is, or cancel it.`);
  if ((await partsOf(db, id)).length === 0)
    throw new UserError(`The vault has no content for ${id}. Have it sent again.`);
  const duplicate = await sentAgainAs(db, file);
  if (duplicate && !z.object({ force: z.boolean().optional() }).parse(input).force) {
    throw new UserError(
      `${partner} has sent the same content again, as the file ${duplicate}, so a replay could apply it twice. Use batchdock replay --force if you mean to.`,
    );
  }
  const sender = commit.config.partners.get(partner);
  if (sender) await beforeChange(commit, sender);
  await removeFindings(db, [id]);
  await countVerdict(db, file, -1);
  await recordResult(commit, file, "Replayed", actor);
  const fresh = {
    status: "waiting",
    format: null,
    finished_at: null,
    dismissed_at: null,
    records: 0,
    accepted: 0,
    rejected: 0,
    has_errors: 0,
  } as const;
  await db
    .updateTable("files")
    .set({ ...fresh, replays: replays + 1 })
    .where("id", "=", id)
    .execute();
  return `Replaying ${id}, the file ${name} from ${partner}. ${describeResult(file)}.`;
};

async function sentAgainAs(db: Db, file: FileRow): Promise<string | undefined> {
  const { id, partner } = file;
  const hashesOf = (parts: PartsTable[]): string[] => parts.map(({ sha256 }) => sha256);
  const hashes = hashesOf(await sentPartsOf(db, file));
  const later = await db
    .selectFrom("files")
    .innerJoin("parts", "parts.file_id", "files.id")
    .selectAll("files")
    .distinct()
    .where("partner", "=", partner)
    .where("files.position", ">", queuePosition(file))
    .where("id", "!=", id)
    .where("status", "in", ["waiting", "processing", "held", "processed"])
    .where("sha256", "=", hashes[0] ?? "")
    .orderBy("files.position")
    .execute();
  for (const other of later) {
    // The same file may have come again in an archive.
    const forms = [await sentPartsOf(db, other), await contentPartsOf(db, other.id)];
    if (forms.some((parts) => hashesOf(parts).join() === hashes.join())) return other.id;
  }
  return undefined;
}

/**
 * A file's row has only its latest result, so the previous one goes into the audit trail and the timeline.
 * `arrivedEarlier` reads this text back from stored timelines, so it is a stored format and must not be reworded.
 */
function describeResult({ status, finished_at, unconfirmed }: FileRow): string {
  return `It was ${status} at ${finished_at ?? ""}${unconfirmed ? UNCONFIRMED : ""}`;
}

function recordResult({ db, now }: Commit, file: FileRow, event: string, actor: string): Promise<void> {
  return addTimelineEvent(
    db,
    { file_id: file.id, event, detail: `By ${actor}. ${describeResult(file)}`, staff_only: 1 },
    now,
  );
}

/** Whether an output reached its partner before it was resent, according to its timeline. */
export async function arrivedEarlier(db: Db, id: string): Promise<"yes" | "perhaps" | "no"> {
  const resends = db.selectFrom("file_events").where("file_id", "=", id).where("event", "=", RESENT);
  const results = (await resends.select("detail").execute()).map(({ detail }) => detail);
  if (results.some((ending) => /It was delivered at \S+$/.test(ending))) return "yes";
  return results.some((ending) => ending.endsWith(UNCONFIRMED)) ? "perhaps" : "no";
}

/** Signs off a file's own problem. For an unconfirmed push, that says that the partner turns out to have it. */
export const dismiss: Action = async (commit, input, actor) => {
  const { db } = commit;
  const { id } = named.parse(input);
  const file = await findFile(db, id);
  if (file?.status === "held") throw needsDecision(id);
  const isUnconfirmed = file?.status === "delivered" && file.unconfirmed;
  const problem = await db.selectFrom("problems").select("id").where("key", "=", fileProblemKey(id)).executeTakeFirst();
  if (!file || !(problem || isUnconfirmed || file.status === "failed"))
    throw new UserError(`There is no failed file with the id "${id}", nor another with a problem to dismiss.`);
  if (problem) await signOffProblem(commit, problem.id, actor, isUnconfirmed ? "Receipt confirmed" : "Dismissed");
  await signOffFile(commit, id, actor);
  if (isUnconfirmed) return `Noted that ${file.partner} has ${id}, the file ${file.name}.`;
  if (file.purged_at || !["failed", "rejected"].includes(file.status)) return `Dismissed ${id}.`;
  return `Dismissed ${id}. It stays in the vault, and can still be ${file.direction === "in" ? "replayed" : "resent"}.`;
};

/** Sends the same content under the same name, encrypted to the partner's current key. */
export const resend: Action = async (commit, input, actor) => {
  const { db } = commit;
  const file = await fileNamed(commit, input);
  const { id, partner } = file;
  if (file.direction === "in") throw new UserError(`${id} is an arrival. To process it again, use batchdock replay.`);
  if (file.status === "waiting") throw new UserError(`${id} is not delivered yet. batchdock run sweep tries now.`);
  if (file.status === "cancelled" && (await pendingFor(db, partner)).some(({ delivery }) => delivery.fileId === id))
    throw new UserError(`${id} is still being cancelled. Try again after batchdock run sweep.`);
  const forwarding = file.forwarding === null ? undefined : (JSON.parse(file.forwarding) as Forwarding);
  if (forwarding && (await findFile(db, forwarding.original.part.file_id))?.purged_at) {
    throw new UserError(`The content of ${id} has passed its retention, and was removed.`);
  }
  const name = forwarding?.name ?? (await partsOf(db, id))[0]?.name;
  if (name === undefined) throw new UserError(`The vault has no content for ${id}.`);
  await db
    .updateTable("files")
    .set({ status: "waiting", finished_at: null, dismissed_at: null, unconfirmed: 0 })
    .where("id", "=", id)
    .execute();
  await forgetDelivery(db, file);
  const cancelledOutputs = file.status === "cancelled" ? await cancelledOutputsOf(file.exchange) : undefined;
  await cancelledOutputs?.checkResend(db, file);
  await cancelledOutputs?.sentAfterAll(db, file, commit.now);
  const receiver = commit.config.partners.get(partner);
  await enqueue(db, mailboxQueue(partner), {
    kind: "file",
    fileId: id,
    name,
    staged: false,
    notice: (receiver && folderOf(receiver, file.folder)?.resentNotice?.(name)) ?? fileReady,
    original: forwarding?.original,
    ...(JSON.parse(file.delivery_options ?? "{}") as DeliveryOptions),
    earlier: file.delivered_to !== "push" && file.stamp ? { name: file.name, stamp: file.stamp } : undefined,
  });
  await recordResult(commit, file, RESENT, actor);
  return `Sending ${id}, the file ${file.name}, to ${partner} again. ${describeResult(file)}.`;
};
