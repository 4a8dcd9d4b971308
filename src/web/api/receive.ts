import { createHash } from "node:crypto";
import type { z } from "zod";
import type { HubContext } from "../../daemon/context.js";
import type { Partner } from "../../config/schema.js";
import { roleOf } from "../../exchanges/index.js";
import { receiveDirectly } from "../../intake/direct.js";
import { NEW_FILE } from "../../intake/opening.js";
import { awaitedBy } from "../../intake/waiting.js";
import { triggerSuffix } from "../../mailbox/names.js";
import type { Location } from "../../mailbox/place.js";
import { locateFor, realPathOf, shownPath } from "../../sftp/locations.js";
import { SftpError } from "../../sftp/status.js";
import { Upload } from "../../sftp/upload.js";
import { addAuditEntry } from "../../store/audit.js";
import type { Db } from "../../store/tables.js";
import { formatSize, upTo, type Bytes } from "../../system/bytes.js";
import { randomId } from "../../system/durable.js";
import { codeOf } from "../../system/errors.js";
import { Lanes } from "../../system/lanes.js";
import type { uploadSchema } from "../views/schemas.js";
import { HttpError, type Visit } from "../visit.js";

type Receipt = z.infer<typeof uploadSchema>;

interface Sending {
  partner: Partner;
  folder?: string;
  name: string;
  key?: string;
  address: string;
  content: Bytes;
}

const REFUSAL_STATUS = { limit: 413, conflict: 409 };

const placing = new Lanes();

export async function receiveUpload(visit: Visit, sending: Sending): Promise<{ upload: Receipt; isRepeat: boolean }> {
  const { partner, name } = sending;
  const folder = sending.folder ?? roleOf(partner).folders.find(({ inbox }) => inbox)?.name ?? "";
  if (name.split("/").some((part) => ["", ".", ".."].includes(part)))
    throw new HttpError(400, "name is not a file's name or path.");
  try {
    const location = locateFor("upload", partner, `/${folder}/${name}`);
    const { inbox } = location.folder;
    return await (inbox && triggerSuffix(partner, inbox) ? throughMailbox : straightToVault)(visit, location, sending);
  } catch (error) {
    throw error instanceof SftpError
      ? new HttpError(error.kind ? REFUSAL_STATUS[error.kind] : 400, `${error.message}.`)
      : error;
  }
}

async function straightToVault(
  visit: Visit,
  location: Location,
  sending: Sending,
): Promise<{ upload: Receipt; isRepeat: boolean }> {
  const { hub } = visit.web;
  const { uploadBytes } = visit.config.limits;
  const tooLarge = (): Error =>
    new HttpError(413, `The file passes the limit of ${formatSize(uploadBytes)} (limits.uploadBytes).`);
  let result: { upload: Receipt; isRepeat: boolean } | undefined;
  await hub.keepWaiting(location.partner.id);
  await receiveDirectly(
    hub,
    location,
    upTo(sending.content, uploadBytes, tooLarge),
    async (db, { file_id: fileId, size, sha256 }) => {
      const upload = { fileId, waitsFor: null, partner: location.partner.id, path: shownPath(location), size, sha256 };
      const earlier = await earlierReceipt(db, sending, upload);
      if (!earlier) await keepReceipt(db, visit, sending, upload);
      result = { upload: earlier ?? upload, isRepeat: earlier !== undefined };
      return !earlier;
    },
  );
  hub.wake();
  if (!result) throw new Error("An upload was received without a receipt.");
  return result;
}

/** Here the receipt follows the file. A repeat after a crash between the two replaces a file that still waits for its trigger. */
async function throughMailbox(
  visit: Visit,
  location: Location,
  sending: Sending,
): Promise<{ upload: Receipt; isRepeat: boolean }> {
  const { hub } = visit.web;
  const partnerId = location.partner.id;
  await realPathOf(hub.site.paths, location);
  const uploader = { partnerId, context: hub, intake: hub.intake, quota: hub.quota };
  const receiptOf = async (keep?: Upload): Promise<Receipt> => {
    const hash = createHash("sha256");
    let size = 0;
    for await (const chunk of sending.content) {
      hash.update(chunk);
      await keep?.write(size, [chunk]);
      size += chunk.length;
    }
    const path = shownPath(location);
    return { fileId: null, waitsFor: awaitedBy(location), partner: partnerId, path, size, sha256: hash.digest("hex") };
  };
  // A repeat places nothing, so it gets its answer even where the first one's batch is closed by now.
  const repeated =
    (await keptReceipt(visit.db, sending)) && (await earlierReceipt(visit.db, sending, await receiptOf()));
  if (repeated) return { upload: repeated, isRepeat: true };

  const staged = await Upload.open(uploader, location, randomId(), NEW_FILE);
  try {
    const upload = await receiptOf(staged);
    const placeOnce = async ({ db }: HubContext): Promise<{ upload: Receipt; isRepeat: boolean }> => {
      const earlier = await earlierReceipt(visit.db, sending, upload);
      if (earlier) return { upload: earlier, isRepeat: true };
      await staged.finish().catch((error: unknown) => {
        throw nameConflict(error, location) ?? error;
      });
      await db.transaction().execute((transaction) => keepReceipt(transaction, visit, sending, upload));
      return { upload, isRepeat: false };
    };
    const placed = await placing.run(partnerId, () => hub.own(`receipts/${partnerId}`, placeOnce));
    if (!placed) throw new Error("An upload was placed without a receipt.");
    return placed;
  } finally {
    await staged.abandon();
    await hub.intake.look(partnerId);
  }
}

function nameConflict(error: unknown, location: Location): HttpError | undefined {
  const path = shownPath(location);
  const code = codeOf(error) ?? "";
  if (code === "EISDIR") return new HttpError(409, `${path} is a folder in the mailbox. Give the file another name.`);
  if (!["EEXIST", "ENOTDIR"].includes(code)) return undefined;
  return new HttpError(409, `A part of the path ${path} is a file in the mailbox. Give the folder another name.`);
}

async function keptReceipt(db: Db, { key, partner }: Sending): Promise<Receipt | undefined> {
  const row =
    key &&
    (await db
      .selectFrom("upload_keys")
      .select("receipt")
      .where("partner", "=", partner.id)
      .where("key", "=", key)
      .executeTakeFirst());
  return row ? (JSON.parse(row.receipt) as Receipt) : undefined;
}

async function earlierReceipt(db: Db, sending: Sending, upload: Receipt): Promise<Receipt | undefined> {
  const earlier = await keptReceipt(db, sending);
  if (!earlier) return undefined;
  if (earlier.sha256 === upload.sha256 && earlier.path === upload.path) return earlier;
  throw new HttpError(422, "This Idempotency-Key was used for another file. Give each file its own.");
}

async function keepReceipt(
  db: Db,
  { actor }: Visit,
  { key, partner, address }: Sending,
  upload: Receipt,
): Promise<void> {
  if (key)
    await db
      .insertInto("upload_keys")
      .values({ partner: partner.id, key, receipt: JSON.stringify(upload) })
      .execute();
  await addAuditEntry(db, {
    actor,
    action: "upload",
    detail: `Uploaded ${upload.path} for ${partner.id}, from ${address}.`,
  });
}
