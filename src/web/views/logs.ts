import { open } from "node:fs/promises";
import { z } from "zod";
import { pageOf, partsOfCursor, positionIn, type Page } from "../../store/reader.js";
import { accessLogFiles, detailOf, parseAccessLine } from "../../upkeep/audit-trail.js";
import type { Visit } from "../visit.js";
import { paging, type accessEventSchema, type auditEntrySchema } from "./schemas.js";

export type ShownAccess = z.infer<typeof accessEventSchema>;

export const accessFilter = paging.extend({ partner: z.string().optional(), event: z.string().optional() });

const CHUNK = 1 << 18;
/** A search ends its page here, however few it has found, so that no page is slow. */
const MAX_SCANNED_BYTES = 4 << 20;

/** The newest first. A cursor is a day, and the offset in its file before which to go on. */
export async function listAccess(
  visit: Visit,
  { cursor, limit, event, ...filter }: z.infer<typeof accessFilter>,
): Promise<Page<ShownAccess>> {
  const partners = [visit.partner?.id, filter.partner].filter((id) => id !== undefined);
  const [startDay = "9999", startOffset = ""] = cursor ? partsOfCursor(cursor, /^(\d{4}-\d\d-\d\d)\.(\d{1,15})$/) : [];
  const items: ShownAccess[] = [];
  let scanned = 0;
  for (const { day, path } of (await accessLogFiles(visit.web.hub.site.paths.logs)).reverse()) {
    if (day > startDay) continue;
    for await (const { text, end } of linesBackwards(path, day === startDay ? Number(startOffset) : Infinity)) {
      if (items.length === limit || (scanned += text.length) > MAX_SCANNED_BYTES)
        return { items, nextCursor: `${day}.${end}` };
      const entry = partners.every((id) => text.includes(id)) ? parseAccessLine(text) : undefined;
      if (!entry || partners.some((id) => id !== entry.partner) || (event && entry.event !== event)) continue;
      const detail = [entry.path, detailOf(entry)].filter(Boolean).join("; ");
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

async function* linesBackwards(path: string, before: number): AsyncGenerator<{ text: string; end: number }> {
  const file = await open(path, "r");
  try {
    for (let end = Math.min(before, (await file.stat()).size); end > 0;) {
      const start = Math.max(0, end - CHUNK);
      const { buffer } = await file.read(Buffer.alloc(end - start), 0, end - start, start);
      for (let isFirst = true; end > start; isFirst = false) {
        const from = end - start < 2 ? 0 : buffer.lastIndexOf(0x0a, end - start - 2) + 1;
        // A line that began before this chunk is read with the next.
        if (from === 0 && start > 0 && !isFirst) break;
        yield { text: buffer.toString("utf8", from, end - start), end };
        end = start + from;
      }
    }
  } finally {
    await file.close();
  }
}

export async function listAudit(
  { db }: Visit,
  { cursor, limit }: z.infer<typeof paging>,
): Promise<Page<z.infer<typeof auditEntrySchema>>> {
  const newest = db
    .selectFrom("audit")
    .selectAll()
    .orderBy("position", "desc")
    .limit(limit + 1);
  const rows = await (cursor ? newest.where("position", "<", positionIn(cursor)) : newest).execute();
  return pageOf(
    rows,
    limit,
    (row) => row.position,
    ({ at, actor, action, detail }) => ({ time: at, actor, action, detail }),
  );
}
