import { Readable } from "node:stream";
import type { FastifyReply } from "fastify";
import { tableText } from "../../../records/table/table-writer.js";
import type { FileRow } from "../../../store/tables.js";
import type { Bytes } from "../../../system/bytes.js";
import { audit, HttpError, notFound, type RequestContext } from "../request-context.js";
import { allFindings, FINDING_COLUMNS } from "./findings.js";

export function attach(reply: FastifyReply, name: string, type: string, content: Bytes): FastifyReply {
  const plainName = name.replace(/.*\//, "").replace(/[^\w.-]/g, "_");
  return reply
    .type(type)
    .header("content-disposition", `attachment; filename="${plainName}"`)
    .send(Readable.from(content, { objectMode: false }));
}

export function sendFindingsCsv(context: RequestContext, file: FileRow, reply: FastifyReply): FastifyReply {
  async function* content(): AsyncGenerator<Buffer> {
    // Without a byte-order mark, Excel reads the file as Windows-1252.
    yield Buffer.from("\uFEFF");
    yield* tableText(allFindings(context, file), "csv", FINDING_COLUMNS);
  }
  return attach(reply, `${file.id}-findings.csv`, "text/csv; charset=utf-8", content());
}

/** The vault holds outputs without the partner's encryption, so a partner may get them only as delivered. */
export function mayDownload({ partner }: RequestContext, file: Pick<FileRow, "direction">): boolean {
  return !partner || file.direction === "in";
}

/** An arrival exactly as it was sent, or an output before its encryption. */
export async function sendOriginal(
  context: RequestContext,
  file: FileRow,
  position: number,
  reply: FastifyReply,
): Promise<FastifyReply> {
  if (!mayDownload(context, file))
    throw new HttpError(
      403,
      `A partner gets an output only as it was delivered, from /api/v1/files/${file.id}/delivered.`,
    );
  if (file.purged_at) throw new HttpError(410, "The content was removed at the end of its retention period.");
  const part = await context.db
    .selectFrom("parts")
    .selectAll()
    .where("file_id", "=", file.id)
    .where("position", "=", position)
    .executeTakeFirst();
  if (!part) throw notFound();
  await audit(context, "download", `Downloaded ${part.name} of the file ${file.id}.`);
  return attach(
    reply.header("content-length", part.size),
    part.name,
    "application/octet-stream",
    context.web.hub.site.vault.source(part).read(),
  );
}
