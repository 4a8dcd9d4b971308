import { DateTime } from "luxon";
import { DELETED_EVENT, recordCollection, reviewCollectionProblem } from "../../contract/collection.js";
import { addTimelineEvent } from "../../contract/file-events.js";
import type { ProblemContext } from "../../contract/problem-events.js";
import { findFile } from "../../store/files.js";
import { recordMilestone } from "../../store/milestones.js";
import type { Db, FileRow } from "../../store/tables.js";
import { fromDbTime, toDbTime } from "../../system/clock.js";
import { mayBeCopyOf } from "../mailbox/stamp.js";
import { NO_PROGRESS, withDownload, type Download, type DownloadProgress } from "./download-progress.js";

/** A file as it was in the mailbox when the partner opened or deleted it. */
export interface MailboxFile {
  folder: string;
  name: string;
  stamp: string;
}

/** What a partner did with an output, or its first log-in. */
export type CollectionNote = { partner: string; address: string } & (
  | { kind: "sftp"; file: MailboxFile; download: Download }
  | { kind: "login" }
  | { kind: "delete"; file: MailboxFile }
  | { kind: "web"; fileId: string; sha256: string; actor: string }
);

/** Call it in a transaction, with the time of the note as `now`. Storing a note twice changes nothing. */
export async function storeNote(noted: ProblemContext, note: CollectionNote): Promise<void> {
  const { db } = noted;
  if (note.kind === "login") {
    // The next owner of a removed partner's id has not logged in.
    if (noted.config.partners.has(note.partner))
      await recordMilestone(db, { partner: note.partner, step: "login", at: toDbTime(noted.now), file_id: null });
    return;
  }
  const output = note.kind === "web" ? await findFile(db, note.fileId) : await outputAt(db, note.partner, note.file);
  if (!output || output.collected_at) return;
  // Another node's clock, or a command's in a sandbox, may be ahead of this one.
  const context = { ...noted, now: DateTime.max(noted.now, fromDbTime(output.finished_at ?? output.created_at)) };
  if (note.kind === "delete") return storeDeletion(context, output, note.address);
  if (note.kind === "sftp") {
    if (await addDownload(db, output.id, note.download))
      await recordCollection(context, output.id, `Downloaded by SFTP from ${note.address}`);
  } else if (output.delivered_sha256 === note.sha256) {
    await recordCollection(context, output.id, `Downloaded by ${note.actor} from ${note.address}`);
  }
}

/** The name decides only where the stamp cannot: after a restore, and for what an earlier release delivered. */
async function outputAt(db: Db, partner: string, { folder, name, stamp }: MailboxFile): Promise<FileRow | undefined> {
  const outputs = db.selectFrom("files").selectAll().where("partner", "=", partner).where("direction", "=", "out");
  const stamped = await outputs.where("stamp", "=", stamp).orderBy("position", "desc").executeTakeFirst();
  if (stamped) return stamped;
  const named = await outputs.where("name", "=", name).where("status", "=", "delivered").orderBy("position").execute();
  const possible = named.filter(
    (file) => file.delivered_to !== "push" && (!file.stamp || mayBeCopyOf(file.stamp, stamp)),
  );
  // It may have been moved to an archive folder.
  return possible.findLast((file) => file.folder === folder) ?? possible.at(-1);
}

/** Returns whether the partner has the whole file with it. */
async function addDownload(db: Db, fileId: string, download: Download): Promise<boolean> {
  const row = await db.selectFrom("partial_downloads").selectAll().where("file_id", "=", fileId).executeTakeFirst();
  const after = withDownload(row ? (JSON.parse(row.progress) as DownloadProgress) : NO_PROGRESS, download);
  if (after === "whole") return true;
  const progress = JSON.stringify(after);
  await db
    .insertInto("partial_downloads")
    .values({ file_id: fileId, progress })
    .onConflict((conflict) => conflict.column("file_id").doUpdateSet({ progress }))
    .execute();
  return false;
}

async function storeDeletion(context: ProblemContext, output: FileRow, address: string): Promise<void> {
  const { db, now } = context;
  // Otherwise the partner may have downloaded it unseen.
  if (output.status === "delivered" && output.delivered_to !== "mailbox") return;
  const event = { file_id: output.id, event: DELETED_EVENT, at: toDbTime(now) };
  const same = db.selectFrom("file_events").where((eb) => eb.and(event));
  if (await same.select("at").executeTakeFirst()) return;
  await addTimelineEvent(db, { ...event, detail: `${output.name}, by SFTP from ${address}`, staff_only: 0 }, now);
  await reviewCollectionProblem(context, output, "");
}
