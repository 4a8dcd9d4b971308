// An output as its partner got it, byte for byte. It is never encrypted again, since that would give other bytes.
import { constants } from "node:fs";
import { lstat, open } from "node:fs/promises";
import type { Socket } from "node:net";
import { finished } from "node:stream/promises";
import type { FastifyReply } from "fastify";
import type { Forwarding } from "../../../contract/delivery.js";
import { stampOf } from "../../../pipeline/mailbox/stamp.js";
import { copiesOf, findFile, partsOf } from "../../../store/files.js";
import type { FileRow, PartsTable } from "../../../store/tables.js";
import type { Bytes } from "../../../system/bytes.js";
import { audit, HttpError, type RequestContext } from "../request-context.js";
import { attach } from "./downloads.js";

/** More than this may still be in the network's buffers when the hub has sent it all. */
const IN_FLIGHT_BYTES = 1 << 16;
const RESET_WAIT_MS = 1000;

interface DeliveredBytes {
  size: number;
  sha256: string;
  read(): Bytes;
}

/** Returns the error that says why, if the hub does not have them. */
export async function findDeliveredBytes(context: RequestContext, file: FileRow): Promise<DeliveredBytes | HttpError> {
  const { delivered_bytes: size, delivered_sha256: sha256 } = file;
  const { vault, paths } = context.web.hub.site;
  if (file.status !== "delivered") return new HttpError(409, "This is not an output that has been delivered.");
  if (file.purged_at) return new HttpError(410, "The content was removed at the end of its retention period.");
  if (size !== null && sha256 !== null) {
    const part = (await partsInVault(context, file)).find((each) => each.sha256 === sha256);
    if (part) return { size, sha256, read: () => vault.source(part).read() };
    const path = paths.mailbox(file.partner, file.folder, file.name);
    const stats = await lstat(path, { bigint: true }).catch(() => undefined);
    if (stats && stampOf(stats) === file.stamp) return { size, sha256, read: () => readStamped(path, file) };
  }
  return new HttpError(410, "The hub has no copy of this file as it was delivered. Its operators can send it again.");
}

/** An output that went unencrypted is its own content, or the arrival that it forwards. */
async function partsInVault({ db }: RequestContext, { id, forwarding }: FileRow): Promise<PartsTable[]> {
  const parts = [...(await copiesOf(db, id)), ...(await partsOf(db, id))];
  if (forwarding === null) return parts;
  const { part } = (JSON.parse(forwarding) as Forwarding).original;
  return (await findFile(db, part.file_id))?.purged_at ? parts : [...parts, part];
}

async function* readStamped(path: string, { stamp }: FileRow): AsyncGenerator<Buffer> {
  const file = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW);
  try {
    if (stampOf(await file.stat({ bigint: true })) !== stamp) throw new HttpError(410, "The file has been replaced.");
    yield* file.createReadStream({ autoClose: false });
  } finally {
    await file.close();
  }
}

/** A whole download by the partner's own user or token is a collection. */
export async function sendDelivered(
  context: RequestContext,
  file: FileRow,
  reply: FastifyReply,
): Promise<FastifyReply> {
  const found = await findDeliveredBytes(context, file);
  if (found instanceof HttpError) throw found;
  const { size, sha256 } = found;
  const { ip: address, socket } = reply.request;
  const { partner, actor, web } = context;
  await audit(context, "download", `Downloaded ${file.name}, the file ${file.id}, as delivered, from ${address}.`);
  const noteIfReceived = async (): Promise<void> => {
    if (!partner || !(await wasReceived(reply, socket, size))) return;
    await web.hub.collections.note({ kind: "web", partner: partner.id, address, actor, fileId: file.id, sha256 });
  };
  async function* content(bytes: Bytes): AsyncGenerator<Buffer> {
    let sent = 0;
    for await (const chunk of bytes) {
      sent += chunk.length;
      // A client that has the last byte may hang up before the stream has seen its own end.
      if (sent === size && chunk.length > 0) void noteIfReceived();
      yield chunk;
    }
    if (size === 0) void noteIfReceived();
  }
  return attach(reply.header("content-length", size), file.name, "application/octet-stream", content(found.read()));
}

/** HTTP has no receipt. But a client that leaves with bytes unread resets the connection. */
async function wasReceived({ raw }: FastifyReply, socket: Socket, size: number): Promise<boolean> {
  if (socket.destroyed) return false;
  await finished(raw).catch(() => undefined);
  if (size > IN_FLIGHT_BYTES)
    await finished(socket, { signal: AbortSignal.timeout(RESET_WAIT_MS) }).catch(() => undefined);
  return !socket.errored;
}
