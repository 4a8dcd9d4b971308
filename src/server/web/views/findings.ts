import type { Selectable } from "kysely";
import type { z } from "zod";
import type { Excerpt } from "../../../records/excerpts.js";
import { ExcerptReader } from "../../../store/excerpts.js";
import { findingsOf } from "../../../store/files.js";
import { pageOf, positionIn, type Page } from "../../../contract/reader.js";
import type { FileRow, FindingsTable } from "../../../store/tables.js";
import type { RequestContext } from "../request-context.js";
import type { findingSchema } from "./schemas.js";

export type ShownFinding = z.infer<typeof findingSchema>;

/** A partner is not shown the cause of a failure, which may describe the hub's machine. */
function messageFor({ partner }: RequestContext, file: FileRow, message: string): string {
  return partner && file.status === "failed"
    ? "The hub could not process the file. Its operators have been notified."
    : message;
}

export async function listFindings(
  context: RequestContext,
  file: FileRow,
  { code, cursor, limit }: { code?: string; cursor?: string; limit: number },
): Promise<Page<ShownFinding>> {
  let query = context.db.selectFrom("findings").selectAll().where("file_id", "=", file.id);
  if (code) query = query.where("code", "=", code);
  if (cursor) query = query.where("position", ">", positionIn(cursor));
  const rows = await query
    .orderBy("position")
    .limit(limit + 1)
    .execute();
  const { items, nextCursor } = pageOf(
    rows,
    limit,
    (row) => row.position,
    (row): Selectable<FindingsTable> => row,
  );

  const excerpts = new ExcerptReader(context.db, context.keyring);
  const findings: ShownFinding[] = [];
  for (const { severity, code, part, line, field, request_id, place, message } of items) {
    const excerpt = line === null ? undefined : await excerpts.find({ file_id: file.id, part: part ?? "" }, line);
    findings.push({
      severity,
      code,
      file: part,
      line,
      field,
      requestId: request_id ?? undefined,
      place: place ?? undefined,
      message: messageFor(context, file, message),
      record: recordOf(excerpt, field),
    });
  }
  return { items: findings, nextCursor };
}

export function recordOf(excerpt: Excerpt | undefined, field: string | null): ShownFinding["record"] {
  return (
    excerpt?.fields.map(([name, value, place = null]) => ({
      name,
      value,
      place,
      isFaulty: isSameField(name, field),
    })) ?? null
  );
}

/** A request's XML says `firstName` and `startDate` where its rules say `first_name` and `start`. */
function isSameField(name: string, field: string | null): boolean {
  const plain = (text: string): string => text.replaceAll("_", "").toLowerCase();
  return field !== null && [plain(field), `${plain(field)}date`].includes(plain(name));
}

export const FINDING_COLUMNS = ["severity", "code", "file", "line", "field", "message", "requestId", "place"];

export async function* allFindings(context: RequestContext, file: FileRow): AsyncGenerator<object[]> {
  for await (const batch of findingsOf(context.db, file.id))
    yield batch.map((finding) => ({ ...finding, message: messageFor(context, file, finding.message) }));
}
