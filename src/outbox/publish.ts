// How an output appears exactly once. It is written outside the mailbox, the store notes that it is staged, and then
// it is renamed into place. After a crash the note and the staged file tell the three cases apart: no note, stage it
// again; note and file, rename it; note and no file, it was published, and the partner may have removed it since.
import { lstat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import type { Partner } from "../config/schema.js";
import type { HubContext } from "../daemon/context.js";
import { roleOf } from "../exchanges/index.js";
import type { Intake } from "../intake/intake.js";
import { markerName, type Trigger } from "../intake/trigger.js";
import { stored } from "../schedule/clock.js";
import type { Db, FileRow } from "../store/tables.js";
import { crashPoint } from "../system/crash-points.js";
import { makeFolder, moveSynced, syncFolder, writeSynced } from "../system/durable.js";
import { codeOf, unlessMissing } from "../system/errors.js";
import { mailOperators, mailPartner, type FileDelivery, type MarkerDelivery, type Progress } from "./delivery.js";
import { FILE_NAME } from "./notice.js";
import { aboutFileId, announceFile, noteOnTimeline } from "./file-events.js";
import { pushFor, type Courier } from "./push.js";

/** A row of the outbox, and the ways to move it on. Each commits together with the changes that it is handed. */
export interface Errand<Kind> {
  delivery: Kind;
  courier: Courier;
  note(progress: Partial<Progress>, changes?: (db: Db) => Promise<unknown>): Promise<void>;
  finish(changes?: (db: Db) => Promise<unknown>): Promise<void>;
}

export async function publishFile(context: HubContext, errand: Errand<FileDelivery>): Promise<void> {
  const { fileId, staged, notice, original } = errand.delivery;
  const file = await fileRow(context, fileId);
  const partner = context.site.partner(file.partner);
  let { name } = file;
  if (!staged) {
    name =
      errand.delivery.name + (await context.workers.run("stageOutput", { fileId, partnerId: partner.id, original }));
    crashPoint("publish.staged");
    await errand.note({ staged: true }, (db) =>
      db.updateTable("files").set({ name }).where("id", "=", fileId).execute(),
    );
    crashPoint("publish.noted");
  }
  const stagedPath = join(context.site.paths.outgoing, fileId);
  const publish = (): Promise<boolean> =>
    publishStaged(context, errand, stagedPath, { partner, folder: file.folder, name });
  const isConfirmed = await publish().catch((error: unknown) => {
    // A name that is too long, or that the partner has put something in the way of, would never become free.
    if (!["EEXIST", "EISDIR", "ENAMETOOLONG", "ENOTDIR"].includes(codeOf(error) ?? "")) throw error;
    name = `${fileId}_${basename(name).slice(-50)}`;
    return publish();
  });
  crashPoint("publish.renamed");
  await errand.finish(async (db) => {
    const delivered = { name, status: "delivered", finished_at: stored(context.clock.now()) } as const;
    await db.updateTable("files").set(delivered).where("id", "=", fileId).execute();
    const named = (text: string): string => text.replaceAll(FILE_NAME, () => name);
    if (notice)
      await mailPartner(
        db,
        partner,
        aboutFileId(context.site.config, fileId, { subject: named(notice.subject), text: named(notice.text) }),
      );
    await announceFile(db, context.site.config, { ...file, ...delivered }, context.clock.now());
    if (isConfirmed) return;
    await mailOperators(db, context.site.config, {
      subject: `a push to ${partner.id} could not be confirmed`,
      text: `The connection broke as ${name} was being renamed on the server of ${partner.id}, and it is now there under neither name. They have most likely taken it, so it was not sent again.\nAsk them. If they lack it, run: batchdock resend ${fileId}`,
    });
  });
  context.log.info({ partner: partner.id, file: fileId, name: `${file.folder}/${name}` }, "delivered");
}

/** Puts an empty marker in the reply folder, and then turns the trigger itself into one. */
export async function publishMarker(
  context: HubContext,
  errand: Errand<MarkerDelivery>,
  intake: Intake,
): Promise<void> {
  const { fileId, staged } = errand.delivery;
  const file = await fileRow(context, fileId);
  const trigger = JSON.parse(file.open_trigger ?? "") as Trigger;
  const { paths } = context.site;
  const partner = context.site.partner(file.partner);
  const stagedPath = join(paths.outgoing, `${fileId}.marker`);
  if (!staged) {
    await makeFolder(paths.outgoing);
    await writeSynced(stagedPath, []);
    await syncFolder(paths.outgoing);
    await errand.note({ staged: true });
    crashPoint("marker.noted");
  }
  const place = { partner, folder: roleOf(partner).replyFolder, name: basename(markerName(trigger)) };
  await publishStaged(context, errand, stagedPath, place);
  crashPoint("marker.published");
  await intake.answerTrigger(partner, file.folder, trigger);
  crashPoint("marker.answered");
  await errand.finish(async (db) => {
    await db.updateTable("files").set({ open_trigger: null }).where("id", "=", fileId).execute();
    await noteOnTimeline(
      db,
      { file_id: fileId, event: "Marker delivered", detail: place.name, staff_only: 0 },
      context.clock.now(),
    );
  });
  await intake.releaseTrigger(partner.id, file.folder, trigger);
}

/** Gives false where a push could not be confirmed. */
async function publishStaged(
  { site }: HubContext,
  errand: Errand<Progress>,
  localPath: string,
  place: { partner: Partner; folder: string; name: string },
): Promise<boolean> {
  const isStillStaged = (await unlessMissing(lstat(localPath))) !== undefined;
  const push = pushFor(place.partner, place.folder);
  if (push) {
    const { uploaded = false } = errand.delivery;
    const parcel = { localPath, uploaded, noteUploaded: (now: boolean) => errand.note({ uploaded: now }) };
    return !isStillStaged || (await errand.courier.deliver(push, place, parcel)) === "confirmed";
  }
  const target = site.paths.mailbox(place.partner.id, place.folder, place.name);
  await makeFolder(dirname(target));
  await (isStillStaged ? moveSynced(localPath, target) : syncFolder(dirname(target)));
  return true;
}

function fileRow({ db }: HubContext, id: string): Promise<FileRow> {
  return db.selectFrom("files").selectAll().where("id", "=", id).executeTakeFirstOrThrow();
}
