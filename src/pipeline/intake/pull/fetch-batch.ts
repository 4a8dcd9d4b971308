import { rm } from "node:fs/promises";
import { join, posix } from "node:path";
import { rememberFiles } from "../../../store/pulled-files.js";
import type { PulledFileRow } from "../../../store/tables.js";
import { fileSource, sha256Of } from "../../../system/bytes.js";
import { toDbTime } from "../../../system/clock.js";
import { crashPoint } from "../../../system/crash-points.js";
import { randomId } from "../../../system/durable.js";
import type { ClaimNote } from "../claim/claims.js";
import { downloadBatch } from "./download.js";
import { versionOf, type FarEntry } from "./far-folder.js";
import { isSameSet, type FarArrival, type FarBatch } from "./plan.js";
import { stagingOf, type PullContext } from "./pull-context.js";
import { inboxOf, type Look } from "./survey.js";

type Row = Omit<PulledFileRow, "partner">;

/** Makes an arrival of each file or folder in a batch whose bytes are new. Returns false if it changed meanwhile. */
export async function fetchBatch(context: PullContext, batch: FarBatch, seen: Look): Promise<boolean> {
  const { far, leased, partner } = context;
  const { trigger } = batch;
  const staging = join(stagingOf(leased, partner.id), randomId());
  try {
    if (!(await downloadBatch(far, batch, staging, leased.site.config.limits))) return false;
    crashPoint("pull.downloaded");
    const fresh: FarArrival[] = [];
    let rows: Row[] = [];
    for (const arrival of batch.arrivals) {
      const repeated = await rowsIfNotNew(arrival, staging, seen, { isTriggered: trigger !== undefined });
      if (repeated) rows = rows.concat(repeated);
      else fresh.push(arrival);
    }
    const earlier = rows.at(-1) ?? batch.repeats;
    if (trigger && earlier && fresh.length === 0) {
      const { file_id, batch_folder } = earlier;
      rows.push({ ...noted(trigger), file_id, batch_folder, sha256: null, unseen_since: null });
    }
    if (rows.length > 0) await leased.db.transaction().execute((db) => rememberFiles(db, partner.id, rows));

    // The trigger goes with the last arrival. Until that is kept, the next pull finds the rest of the batch.
    for (const arrival of fresh) {
      const note = noteOf(context, arrival, arrival === fresh.at(-1) ? trigger : undefined, batch.name);
      await context.keep(note, join(staging, arrival.name));
    }
    if (trigger && !earlier && fresh.length === 0) {
      const nothing = { name: batch.name, isFolder: false, files: [] };
      await context.keep({ ...noteOf(context, nothing, trigger, batch.name), hasPayload: false }, undefined);
    }
    crashPoint("pull.kept");
    return true;
  } finally {
    await rm(stagingOf(leased, partner.id), { recursive: true, force: true });
  }
}

/** What to remember of an arrival that the hub has pushed there itself, or that has only been touched. */
async function rowsIfNotNew(
  arrival: FarArrival,
  staging: string,
  { known, own }: Look,
  { isTriggered }: { isTriggered: boolean },
): Promise<Row[] | undefined> {
  const mayBeTouched = isSameSet(arrival, known);
  const rows: Row[] = [];
  for (const file of arrival.files) {
    const before = mayBeTouched ? known.get(file.name) : undefined;
    // A file that went away and came back was sent again, and so was a rejected one that has been touched.
    const isResent = before?.status === "rejected" && (isTriggered || before.version !== versionOf(file));
    const stayed = before?.unseen_since === null && !isResent ? before : undefined;
    // Most files are new by their names, and need not be read.
    if (!stayed && !own.hasName(file.name)) return undefined;
    const sha256 = await sha256Of(await fileSource(join(staging, file.name)));
    const fileId = stayed?.sha256 === sha256 ? stayed.file_id : own.idOf(file.name, sha256);
    if (!fileId) return undefined;
    const batchFolder = arrival.isFolder ? arrival.name : null;
    rows.push({ ...noted(file), sha256, file_id: fileId, batch_folder: batchFolder, unseen_since: null });
  }
  return rows.length > 0 ? rows : undefined;
}

function noted(file: FarEntry): { name: string; version: string } {
  return { name: file.name, version: versionOf(file) };
}

function noteOf(
  { partner, clock }: PullContext,
  { name, isFolder, files }: FarArrival,
  trigger: FarEntry | undefined,
  stem: string,
): ClaimNote {
  const id = randomId();
  const { host, folder } = partner.pull;
  return {
    version: 1,
    id,
    partner: partner.id,
    folder: inboxOf(partner).name,
    name,
    receivedAt: toDbTime(clock.now()),
    arrivedMs: Date.now(),
    trigger: trigger && { name: trigger.name, stem, identity: `pulled:${id}`, isEmpty: !trigger.size },
    hasPayload: true,
    pulled: {
      from: `From ${posix.join(folder, name)} on ${host}`,
      isFolder,
      files: [...files, ...(trigger ? [trigger] : [])].map(noted),
    },
  };
}
