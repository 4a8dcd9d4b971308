import { createHash } from "node:crypto";
import { open, stat } from "node:fs/promises";
import { join } from "node:path";
import { z } from "zod";
import { pageOf, partsOfCursor, positionIn, type Page } from "../../../contract/reader.js";
import { findOwner, idOfName } from "../../../store/owners.js";
import { containsText, textMatcher } from "../../../store/text-search.js";
import { merged } from "../../../system/merge.js";
import { accessLogDays, detailOf, parseAccessLine } from "../../../operations/audit-trail.js";
import type { RequestContext } from "../request-context.js";
import { dayRange, searchText, spanOf } from "./filters.js";
import { paging, type accessEventSchema, type auditEntrySchema } from "./schemas.js";

export type ShownAccess = z.infer<typeof accessEventSchema>;

export const accessFilter = paging.extend({
  partner: z.string().optional(),
  event: z.string().optional(),
  q: searchText.describe("Part of a file's name, a user name, an address or another detail"),
  ...dayRange,
});

export const auditFilter = paging.extend({
  actor: searchText.describe("Part of the name of a user or token"),
  q: searchText.describe("Part of the action or its detail, such as a file's name or id"),
  ...dayRange,
});

const CHUNK = 1 << 18;
/** A page ends after this much has been searched, even with few matches, so that no page is slow. */
const MAX_SCANNED_BYTES = 4 << 20;

const CURSOR = /^(\d{4}-\d\d-\d\d)((?:\.[0-9a-f]{8}-\d{1,15})+)$/;

/** One machine's log for one day. It is read backwards, and the first `unread` bytes have not been read yet. */
interface LogFile {
  path: string;
  tag: string;
  unread: number;
}

interface LogLine {
  file: LogFile;
  text: string;
  start: number;
}

/** Newest first. A cursor is a day, and for each of its files the offset at which to resume. */
export async function listAccess(
  context: RequestContext,
  { cursor, limit, event, q = "", ...filter }: z.infer<typeof accessFilter>,
  zone = "UTC",
): Promise<Page<ShownAccess>> {
  const names = [context.partner?.id, filter.partner].filter((id) => id !== undefined);
  const partners = names.map(idOfName);
  const [startDay = "9999", offsets = ""] = cursor ? partsOfCursor(cursor, CURSOR) : [];
  let { from = "0", to = "9999" } = spanOf(filter, zone);
  // Lines are never changed, so an id's owners are told apart by time.
  for (const name of names) {
    const owner = await findOwner(context.db, name);
    if (owner?.since && owner.since > from) from = owner.since;
    if (owner?.until && owner.until < to) to = owner.until;
  }
  const matches = textMatcher(q);
  const folder = context.web.hub.site.paths.logs;
  const items: ShownAccess[] = [];
  let scanned = 0;
  for (const { day, names } of (await accessLogDays(folder)).reverse()) {
    if (day > startDay || day > to || day < from.slice(0, 10)) continue;
    const files = await Promise.all(names.map((name) => logFile(folder, name, day === startDay ? offsets : undefined)));
    for await (const { file, text, start } of merged(files.map(linesBackwards), isLater)) {
      if (items.length === limit || (scanned += text.length) > MAX_SCANNED_BYTES) {
        const left = files.filter(({ unread }) => unread > 0).map(({ tag, unread }) => `.${tag}-${unread}`);
        return { items, nextCursor: day + left.join("") };
      }
      file.unread = start;
      const entry = partners.every((id) => text.includes(id)) ? parseAccessLine(text) : undefined;
      if (!entry || partners.some((id) => id !== entry.partner) || (event && entry.event !== event)) continue;
      const detail = [entry.path, detailOf(entry)].filter(Boolean).join("; ");
      if (entry.time < from || entry.time >= to || ![detail, entry.address, entry.partner ?? ""].some(matches))
        continue;
      items.push({
        time: entry.time,
        event: entry.event,
        partner: entry.partner ?? null,
        address: entry.address,
        detail,
      });
    }
  }
  return { items, nextCursor: null };
}

/** A file that a cursor does not name has been read to its start, or is newer than the first page. */
async function logFile(folder: string, name: string, offsets: string | undefined): Promise<LogFile> {
  const [path, tag] = [join(folder, name), createHash("sha256").update(name).digest("hex").slice(0, 8)];
  const before = offsets === undefined ? Infinity : Number(new RegExp(`\\.${tag}-(\\d+)`).exec(offsets)?.[1] ?? 0);
  return { path, tag, unread: Math.min(before, (await stat(path)).size) };
}

/** Every line begins with its time. A damaged one counts as the latest, so that it does not block the lines behind it. */
function isLater(a: LogLine, b: LogLine): boolean {
  const timeOf = ({ text }: LogLine): string => /^\{"time":"([^"]{24})"/.exec(text)?.[1] ?? "~";
  return timeOf(a) > timeOf(b);
}

async function* linesBackwards(file: LogFile): AsyncGenerator<LogLine> {
  const handle = await open(file.path, "r");
  try {
    for (let end = file.unread; end > 0;) {
      const start = Math.max(0, end - CHUNK);
      const { buffer } = await handle.read(Buffer.alloc(end - start), 0, end - start, start);
      for (let isFirst = true; end > start; isFirst = false) {
        const from = end - start < 2 ? 0 : buffer.lastIndexOf(0x0a, end - start - 2) + 1;
        // A line that began before this chunk is read with the next.
        if (from === 0 && start > 0 && !isFirst) break;
        yield { file, text: buffer.toString("utf8", from, end - start), start: start + from };
        end = start + from;
      }
    }
  } finally {
    await handle.close();
  }
}

export async function listAudit(
  { db }: RequestContext,
  { cursor, limit, actor, q, ...days }: z.infer<typeof auditFilter>,
  zone = "UTC",
): Promise<Page<z.infer<typeof auditEntrySchema>>> {
  const { from, to } = spanOf(days, zone);
  let query = db.selectFrom("audit").selectAll().orderBy("position", "desc");
  if (actor) query = query.where(containsText(db, "actor", actor));
  if (q) query = query.where((eb) => eb.or([containsText(db, "action", q), containsText(db, "detail", q)]));
  if (from) query = query.where("at", ">=", from);
  if (to) query = query.where("at", "<", to);
  if (cursor) query = query.where("position", "<", positionIn(cursor));
  const rows = await query.limit(limit + 1).execute();
  return pageOf(
    rows,
    limit,
    (row) => row.position,
    (row) => ({ time: row.at, actor: row.actor, action: row.action, detail: row.detail }),
  );
}
