// Keeps what an archive held, so that nothing later has to unpack it again.
import { createHash } from "node:crypto";
import type { Commit } from "../../contract/commit.js";
import { Contents } from "../../contract/contents.js";
import { addTimelineEvent, announceFile } from "../../contract/file-events.js";
import { ZIP_FORMAT } from "../../records/archive/unpack.js";
import type { Outcome } from "../../records/findings.js";
import { updateArrivalProblems } from "../../site/arrival-problems.js";
import { addFile, partsOf } from "../../store/files.js";
import type { FileRow, PartsTable } from "../../store/tables.js";
import type { PartKey } from "../../store/vault.js";
import type { Source } from "../../system/bytes.js";
import { plural, printable } from "../../system/text.js";
import { recordResult } from "./finish-arrival.js";
import type { TaskContext } from "./task-context.js";
import { memberName, type Members } from "./unwrap.js";

const MAX_NAMED = 10;

/**
 * For an archive that stays one arrival: writes its files to the vault as its further parts. Returns those that the
 * transaction must list. A replay finds them there.
 */
export async function putInnerParts(context: TaskContext, fileId: string, files: Source[]): Promise<PartsTable[]> {
  const parts: PartsTable[] = [];
  if (files.length === 0 || (await partsOf(context.db, fileId)).length > 1) return parts;
  for (const file of files) parts.push(await put(context, { file_id: fileId, position: parts.length + 1 }, file));
  return parts;
}

/** A second try after a crash gets the same ids, and so writes over what the first left in the vault. */
export async function putMembers(context: TaskContext, zip: FileRow, { members }: Members): Promise<PartsTable[]> {
  const parts: PartsTable[] = [];
  for (const member of members) {
    const id = createHash("sha256").update(`${zip.id}/member/${parts.length}`).digest("hex").slice(0, 16);
    parts.push(await put(context, { file_id: id, position: 0 }, member));
  }
  return parts;
}

async function put({ site, journal }: TaskContext, key: PartKey, file: Source): Promise<PartsTable> {
  await journal?.noteOutput(key.file_id, key.position);
  return site.vault.put({ ...key, name: file.name }, file.read());
}

/** Makes an arrival of each file of a zip, in the zip's place in the queue. Each gets the answer and the mail. */
export async function splitZip(
  commit: Commit,
  zip: FileRow,
  parts: PartsTable[],
  wasEncrypted: boolean,
): Promise<Outcome> {
  const { db, config, now } = commit;
  const { partner, exchange, folder, created_at, due_at } = zip;
  for (const part of parts) {
    const member = {
      ...{ id: part.file_id, partner, exchange, folder, created_at, due_at },
      name: memberName(zip.name, part),
      archive_id: zip.id,
      archive_position: zip.position,
      archive_encrypted: Number(wasEncrypted),
      // The marker follows the last of a trigger's files.
      open_trigger: part === parts.at(-1) ? zip.open_trigger : null,
    };
    await announceFile(db, config, await addFile(db, { ...member, direction: "in" }, [part]), now);
  }
  await db.updateTable("files").set({ open_trigger: null }).where("id", "=", zip.id).execute();
  await addTimelineEvent(db, { file_id: zip.id, event: "Unpacked", detail: describe(parts), staff_only: 0 }, now);
  const outcome: Outcome = {
    format: ZIP_FORMAT,
    verdict: "accepted",
    counts: { records: 0, accepted: 0, rejected: 0 },
  };
  const finished = await recordResult(
    commit,
    { ...zip, open_trigger: null, unpacked_name: null },
    "processed",
    outcome,
  );
  await updateArrivalProblems(commit, finished, new Contents());
  return outcome;
}

function describe(parts: PartsTable[]): string {
  const names = parts.slice(0, MAX_NAMED).map(({ name }) => printable(name));
  const more = parts.length > MAX_NAMED ? ` and ${parts.length - MAX_NAMED} more` : "";
  return `${plural(parts.length, "file")}, each with its own result: ${names.join(", ")}${more}`;
}
