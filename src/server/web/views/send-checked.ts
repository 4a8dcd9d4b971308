// Sends the files of a held check, as an upload over the API would, and adds the trigger where the partner needs one.
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { posix } from "node:path";
import type { Partner } from "../../../config/schema.js";
import { triggerSuffix } from "../../../contract/mailbox-names.js";
import { walkFiles } from "../../../contract/mailbox-walk.js";
import { readSealedFile } from "../../../crypto/sealed-file.js";
import { inboxOf } from "../../../exchanges/index.js";
import { closes } from "../../../pipeline/intake/scan/scan-mailbox.js";
import { awaitedBy } from "../../../pipeline/intake/scan/waiting-uploads.js";
import { NEW_FILE } from "../../../pipeline/intake/upload/open-modes.js";
import { Upload } from "../../../pipeline/intake/upload/upload.js";
import { MailboxError } from "../../../pipeline/mailbox/errors.js";
import { locateFor, realPathOf, shownPath } from "../../../pipeline/mailbox/locations.js";
import { pathOf, type Location } from "../../../pipeline/mailbox/place.js";
import { lastPosition } from "../../../store/files.js";
import type { FileRow } from "../../../store/tables.js";
import type { Bytes } from "../../../system/bytes.js";
import { randomId } from "../../../system/durable.js";
import { UserError } from "../../../system/errors.js";
import { plural } from "../../../system/text.js";
import { receiveUpload } from "../api/receive.js";
import { once } from "../once.js";
import { audit, HttpError, type Outcome, type RequestContext } from "../request-context.js";
import { arrivalOutcome, awaitFile } from "./file-actions.js";
import { HELD_MINUTES, heldCheck, removeCheck, whyNotSendable, type HeldCheck } from "./held-checks.js";
import { visiblePartner } from "./site.js";

export const NOT_HELD = `That check is no longer held: its file was sent, ${HELD_MINUTES} minutes have passed, or later checks or a restart have removed it. Look under Files before you check it again.`;

/** How to find the arrival. One that went through the mailbox has no id until it is claimed. */
type Sent = { id: string } | { partner: string; name: string; after: number };

interface MailboxFile {
  location: Location;
  read: () => Bytes;
}

/** A check is sent once, from however many copies of its page. */
export async function sendChecked(
  context: RequestContext,
  checkId: string,
  address: string,
): Promise<Outcome & { to: string }> {
  const { web, actor, keyring } = context;
  const request = { id: keyring.lookupHash(`send ${actor} ${checkId}`), group: `send/${context.partner?.id ?? actor}` };
  const sent = await once(web, request, () =>
    send(context, checkId, address).catch((error: unknown) => {
      if (error instanceof MailboxError) throw new UserError(`Not sent. ${error.message}.`);
      throw error instanceof HttpError ? new UserError(`Not sent. ${error.message}`) : error;
    }),
  );
  const file = await awaitFile(() => arrivalOf(context, sent), context);
  return file
    ? { ...(await arrivalOutcome(context, "Sent", file)), to: `/files/${file.id}` }
    : { tone: "plain", text: "Sent. The hub is busy, and will list the file here once it gets to it.", to: "/files" };
}

async function send(context: RequestContext, checkId: string, address: string): Promise<Sent> {
  const check = await heldCheck(context, checkId);
  if (!check) throw new UserError(NOT_HELD);
  const refusal = whyNotSendable(context, check);
  if (refusal) throw new UserError(refusal);
  const partner = visiblePartner(context, check.partnerId);
  const inbox = inboxOf(partner)?.inbox;
  const suffix = inbox && triggerSuffix(partner, inbox);
  if (suffix) return sendWithTrigger(context, partner, check, suffix, address);

  const [file] = check.files;
  if (!file) throw new UserError(NOT_HELD);
  const content = readSealedFile(file.path, context.keyring);
  const name = nameOf(check, file);
  const { upload } = await receiveUpload(context, { partner, name, key: `check-${check.id}`, address, content });
  await removeCheck(context, check);
  return { id: upload.fileId ?? "" };
}

function nameOf({ folder }: HeldCheck, { name }: { name: string }): string {
  return folder ? `${folder}/${name}` : name;
}

async function sendWithTrigger(
  context: RequestContext,
  partner: Partner,
  check: HeldCheck,
  suffix: string,
  address: string,
): Promise<Sent> {
  const { receiver } = context.web.hub.intake;
  const locate = (name: string): Location =>
    locateFor("upload", partner, posix.join("/", inboxOf(partner)?.name ?? "", name));
  const files = check.files.map((file) => ({
    location: locate(nameOf(check, file)),
    read: () => readSealedFile(file.path, context.keyring),
  }));
  const name = files[0]?.location.name ?? "";
  const stem = name.replace(/\/.*/s, "");
  for (const { location } of files) {
    if (!awaitsTrigger(location))
      throw new UserError(`The hub does not take a file named ${location.name}. Rename it.`);
  }
  const missing = await notYetPlaced(context, locate(stem), files);
  const after = await lastPosition(context.db);

  const placed: Location[] = [];
  try {
    for (const file of missing) placed.push(await place(context, file));
    // Before the trigger, so that no crash leaves a check whose files could be sent a second time.
    await removeCheck(context, check);
    await receiveUpload(context, { partner, name: stem + suffix, address, content: [] });
  } catch (error) {
    // The receiver refuses this if the trigger did arrive.
    for (const location of placed) await receiver.remove(location, []).catch(() => undefined);
    throw error;
  }
  const what = check.isBatch
    ? `${shownPath(locate(stem))}, with ${plural(files.length, "file")},`
    : shownPath(locate(name));
  await audit(context, "upload", `Uploaded ${what} for ${partner.id}, from ${address}.`);
  return { partner: partner.id, name: check.isBatch ? stem : name, after };
}

function awaitsTrigger(location: Location): boolean {
  return awaitedBy(location)?.startsWith("the trigger") ?? false;
}

/** The trigger must close nothing but the checked bytes, and no upload that waits may be replaced. */
async function notYetPlaced({ web }: RequestContext, top: Location, files: MailboxFile[]): Promise<MailboxFile[]> {
  const { paths } = web.hub.site;
  const missing = new Map(files.map((file) => [file.location.name, file]));
  for (const { name } of await walkFiles(pathOf(paths, { ...top, name: "" }), { onDenied: () => undefined })) {
    const waiting = { ...top, name };
    if (!awaitsTrigger(waiting) || !closes({ stem: top.name }, top.folder.inbox, name)) continue;
    const own = missing.get(name);
    if (!own || (await sha256Of(own.read())) !== (await sha256Of(createReadStream(pathOf(paths, waiting))))) {
      throw new UserError(
        `Not sent. ${shownPath(waiting)} is waiting in the mailbox, and was not checked. Use another name than ${top.name}.`,
      );
    }
    missing.delete(name);
  }
  return [...missing.values()];
}

async function sha256Of(content: Bytes): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of content) hash.update(chunk);
  return hash.digest("hex");
}

async function place({ web: { hub } }: RequestContext, { location, read }: MailboxFile): Promise<Location> {
  await realPathOf(hub.site.paths, location);
  const uploader = { partnerId: location.partner.id, hub, intake: hub.intake, quota: hub.quota };
  const upload = await Upload.open(uploader, location, randomId(), NEW_FILE);
  try {
    for await (const chunk of read()) await upload.write(upload.size, [chunk]);
    await upload.finish();
  } finally {
    await upload.abandon();
  }
  return location;
}

function arrivalOf({ db }: RequestContext, sent: Sent): Promise<FileRow | undefined> {
  const files = db.selectFrom("files").selectAll();
  if ("id" in sent) return files.where("id", "=", sent.id).executeTakeFirst();
  return files
    .where("position", ">", sent.after)
    .where((eb) => eb.and({ direction: "in", partner: sent.partner, name: sent.name }))
    .orderBy("position")
    .executeTakeFirst();
}
