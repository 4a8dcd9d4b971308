import { createHash } from "node:crypto";
import type { z } from "zod";
import { storeWrite, type ConsoleWrite } from "../../../site/accounts/console-writes.js";
import type { Leased } from "../../../pipeline/runtime/leased.js";
import type { Partner } from "../../../config/schema.js";
import { inboxOf } from "../../../exchanges/index.js";
import { receiveDirectly } from "../../../pipeline/intake/upload/direct-to-vault.js";
import { NEW_FILE } from "../../../pipeline/intake/upload/open-modes.js";
import { awaitedBy } from "../../../pipeline/intake/scan/waiting-uploads.js";
import { triggerSuffix } from "../../../contract/mailbox-names.js";
import type { Location } from "../../../pipeline/mailbox/place.js";
import { locateFor, realPathOf, shownPath } from "../../../pipeline/mailbox/locations.js";
import { MailboxError, type MailboxErrorKind } from "../../../pipeline/mailbox/errors.js";
import { Upload } from "../../../pipeline/intake/upload/upload.js";
import { auditEntry } from "../../../store/audit.js";
import { formatSize, upTo, type Bytes } from "../../../system/bytes.js";
import { randomId } from "../../../system/durable.js";
import { codeOf } from "../../../system/errors.js";
import { KeyedQueue } from "../../../system/keyed-queue.js";
import type { uploadSchema } from "../views/schemas.js";
import { HttpError, type RequestContext } from "../request-context.js";

type Receipt = z.infer<typeof uploadSchema>;

interface Answer {
  upload: Receipt;
  isRepeat: boolean;
}

interface UploadRequest {
  partner: Partner;
  folder?: string;
  name: string;
  key?: string;
  address: string;
  content: Bytes;
}

const STATUS_BY_KIND: Record<MailboxErrorKind, number> = {
  denied: 400,
  missing: 400,
  limit: 413,
  conflict: 409,
  failure: 400,
};

const receiptQueue = new KeyedQueue();

export async function receiveUpload(context: RequestContext, request: UploadRequest): Promise<Answer> {
  const { partner, name } = request;
  if (partner.suspended) throw new HttpError(409, `${partner.id} is suspended, so it can send no files.`);
  const folder = request.folder ?? inboxOf(partner)?.name ?? "";
  if (name.split("/").some((part) => ["", ".", ".."].includes(part)))
    throw new HttpError(400, "name is not a valid file name or path.");
  try {
    const location = locateFor("upload", partner, `/${folder}/${name}`);
    const { inbox } = location.folder;
    return await (inbox && triggerSuffix(partner, inbox) ? throughMailbox : straightToVault)(
      context,
      location,
      request,
    );
  } catch (error) {
    throw error instanceof MailboxError ? new HttpError(STATUS_BY_KIND[error.kind], `${error.message}.`) : error;
  }
}

async function straightToVault(context: RequestContext, location: Location, request: UploadRequest): Promise<Answer> {
  const { hub, store } = context.web;
  const { uploadBytes } = context.config.limits;
  const tooLarge = (): Error =>
    new HttpError(413, `The file exceeds the limit of ${formatSize(uploadBytes)} (limits.uploadBytes).`);
  const content = upTo(request.content, uploadBytes, tooLarge);
  const answer = await receiveDirectly(hub, store, location, content, ({ file_id: fileId, size, sha256 }, save) => {
    const upload = { fileId, waitsFor: null, partner: location.partner.id, path: shownPath(location), size, sha256 };
    return unlessRepeat(context, request, upload, save);
  });
  hub.wake();
  return answer;
}

/** Saves the receipt after the file. After a crash between the two, a repeat replaces the file that waits for its trigger. */
async function throughMailbox(context: RequestContext, location: Location, request: UploadRequest): Promise<Answer> {
  const { hub, store } = context.web;
  const partnerId = location.partner.id;
  await realPathOf(hub.site.paths, location);
  const uploader = { partnerId, hub, intake: hub.intake, quota: hub.quota };
  const receiptOf = async (staged?: Upload): Promise<Receipt> => {
    const hash = createHash("sha256");
    let size = 0;
    for await (const chunk of request.content) {
      hash.update(chunk);
      await staged?.write(size, [chunk]);
      size += chunk.length;
    }
    const path = shownPath(location);
    return { fileId: null, waitsFor: awaitedBy(location), partner: partnerId, path, size, sha256: hash.digest("hex") };
  };
  // A repeat writes nothing, so it gets its answer even if the first upload's batch has been closed since.
  const repeated =
    (await storedReceipt(context, request)) && (await earlierReceipt(context, request, await receiptOf()));
  if (repeated) return { upload: repeated, isRepeat: true };

  const staged = await Upload.open(uploader, location, randomId(), NEW_FILE);
  try {
    return await unlessRepeat(context, request, await receiptOf(staged), async (receipt, { db }) => {
      await staged.finish().catch((error: unknown) => {
        throw nameConflict(error, location) ?? error;
      });
      await (hub.cluster
        ? db.transaction().execute((open) => storeWrite(open, hub.site.keyring, receipt))
        : store.write(receipt));
    });
  } finally {
    await staged.abandon();
    await hub.intake.scan(partnerId);
  }
}

/** One partner's uploads are decided one at a time, on all nodes, so that only the first with a given key is stored. */
async function unlessRepeat(
  context: RequestContext,
  request: UploadRequest,
  upload: Receipt,
  save: (receipt: ConsoleWrite, leased: Leased) => Promise<void>,
): Promise<Answer> {
  const decide = async (leased: Leased): Promise<Answer> => {
    const earlier = await earlierReceipt(context, request, upload);
    if (!earlier) await save(receiptWrite(context, request, upload), leased);
    return { upload: earlier ?? upload, isRepeat: earlier !== undefined };
  };
  const answer = await receiptQueue.run(upload.partner, () =>
    context.web.hub.withLease(`receipts/${upload.partner}`, decide),
  );
  if (!answer) throw new Error("An upload was received without a receipt.");
  return answer;
}

function nameConflict(error: unknown, location: Location): HttpError | undefined {
  const path = shownPath(location);
  const code = codeOf(error) ?? "";
  if (code === "EISDIR") return new HttpError(409, `${path} is a folder in the mailbox. Give the file another name.`);
  if (!["EEXIST", "ENOTDIR"].includes(code)) return undefined;
  return new HttpError(409, `A part of the path ${path} is a file in the mailbox. Give the folder another name.`);
}

async function storedReceipt(
  { db, web }: RequestContext,
  { key, partner }: UploadRequest,
): Promise<Receipt | undefined> {
  if (!key) return undefined;
  const waiting = web.store.waiting().flatMap(({ uploadKey }) => uploadKey ?? []);
  const row =
    waiting.find((other) => other.partner === partner.id && other.key === key) ??
    (await db
      .selectFrom("upload_keys")
      .select("receipt")
      .where("partner", "=", partner.id)
      .where("key", "=", key)
      .executeTakeFirst());
  return row ? (JSON.parse(row.receipt) as Receipt) : undefined;
}

async function earlierReceipt(
  context: RequestContext,
  request: UploadRequest,
  upload: Receipt,
): Promise<Receipt | undefined> {
  const earlier = await storedReceipt(context, request);
  if (!earlier) return undefined;
  if (earlier.sha256 === upload.sha256 && earlier.path === upload.path) return earlier;
  throw new HttpError(422, "This Idempotency-Key was used for another file. Use a new key for each file.");
}

function receiptWrite(
  { actor }: RequestContext,
  { key, partner, address }: UploadRequest,
  upload: Receipt,
): ConsoleWrite {
  return {
    uploadKey: key ? { partner: partner.id, key, receipt: JSON.stringify(upload) } : undefined,
    audit: auditEntry(actor, "upload", `Uploaded ${upload.path} for ${partner.id}, from ${address}.`),
  };
}
