import { z } from "zod";
import { jobs } from "../../../site/jobs.js";
import { ZIP_FORMAT } from "../../../records/archive/unpack.js";
import { fileJson, type FileJson } from "../../../store/file-json.js";
import { countContents, listOutputRows, listParts, type ContentsFilter, type Part } from "./file-contents.js";
import { dayRange, searchText, spanOf } from "./filters.js";
import { holdDetail, type HoldDetail } from "./holds.js";
import { FILE_STATUSES } from "../../../store/file-statuses.js";
import { findFile } from "../../../store/files.js";
import { pageOf, positionIn, type Page } from "../../../contract/reader.js";
import type { FileRow } from "../../../store/tables.js";
import { containsText } from "../../../store/text-search.js";
import { plural } from "../../../system/text.js";
import { notFound, type RequestContext } from "../request-context.js";
import { paging } from "./schemas.js";
import { describeDelivered } from "../../../contract/collection.js";
import { deliveryDelayOf, type DeliveryDelay } from "../../../contract/delivery-delay.js";
import { verdictOf } from "../../../store/verdict.js";
import { verdictSql } from "../../../store/verdict-sql.js";

export const fileFilter = paging.extend({
  q: searchText.describe("Part of a name, or of the name of a file in a batch folder or an archive; or a whole id"),
  partner: z.string().optional(),
  direction: z.enum(["in", "out"]).optional(),
  status: z
    .enum([...FILE_STATUSES, "partial", "nothing-accepted"])
    .optional()
    .describe("partial and nothing-accepted choose processed files by their verdict"),
  format: z.string().optional(),
  job: z
    .enum(jobs.map(({ name }) => name))
    .optional()
    .describe("The job that made an output"),
  archive: z.string().optional().describe("The id of the zip that they came in"),
  ...dayRange,
});

export type FileFilter = z.infer<typeof fileFilter>;

/** Newest first. */
export async function listFiles(context: RequestContext, filter: FileFilter, zone = "UTC"): Promise<Page<FileJson>> {
  const { q, direction, status, format, job, archive, cursor, limit } = filter;
  const { from, to } = spanOf(filter, zone);
  let query = context.db.selectFrom("files").selectAll();
  for (const partner of [context.partner?.id, filter.partner])
    if (partner) query = query.where("partner", "=", partner);
  if (direction) query = query.where("direction", "=", direction);
  if (status)
    query =
      status === "partial" || status === "nothing-accepted"
        ? query.where(verdictSql(), "=", status)
        : query.where("status", "=", status);
  if (format) query = query.where("format", "=", format);
  if (job) query = query.where("cause", "=", job);
  if (archive) query = query.where("archive_id", "=", archive);
  if (from) query = query.where("created_at", ">=", from);
  if (to) query = query.where("created_at", "<", to);
  if (cursor) query = query.where("position", "<", positionIn(cursor));
  if (q) {
    const { db } = context;
    query = query.where((eb) => {
      const inner = eb.selectFrom("parts").select("file_id").whereRef("file_id", "=", "files.id");
      const holdsIt = eb.exists(inner.where(containsText(db, "parts.name", q)));
      const hasInner = eb("is_folder", "=", 1).or("unpacked_name", "is not", null);
      return eb.or([eb("id", "=", q), containsText(db, "files.name", q), eb.and([hasInner, holdsIt])]);
    });
  }
  const rows = await query
    .orderBy("position", "desc")
    .limit(limit + 1)
    .execute();
  return pageOf(
    rows,
    limit,
    (row) => row.position,
    (row) => shownFile(context, row),
  );
}

export async function listOutputs(
  context: RequestContext,
  file: FileRow,
  filter: ContentsFilter,
): Promise<Page<FileJson>> {
  const { items, nextCursor } = await listOutputRows(context, file, filter);
  return { items: items.map((output) => shownFile(context, output)), nextCursor };
}

export async function visibleFile({ db, partner }: RequestContext, id: string): Promise<FileRow> {
  const file = await findFile(db, id);
  if (!file || (partner && file.partner !== partner.id)) throw notFound();
  return file;
}

/** An output's cause may be another partner's file. */
function shownFile({ partner }: RequestContext, file: FileRow): FileJson {
  return { ...fileJson(file), cause: partner ? null : file.cause };
}

export interface TimelineEvent {
  at: string;
  event: string;
  detail: string;
}

export interface FileDetail extends FileJson, HoldDetail {
  parts: Part[];
  partCount: number;
  findingCounts: { code: string; severity: "error" | "warning"; count: number }[];
  outputs: FileJson[];
  outputCount: number;
  timeline: TimelineEvent[];
  delay?: DeliveryDelay;
}

const MAX_LISTED = 100;
/** The outputs that show on the timeline of the file that caused them. */
const MAX_ANSWERS = 5;

export async function fileDetail(context: RequestContext, file: FileRow): Promise<FileDetail> {
  const { db } = context;
  const { items: outputs } = await listOutputRows(context, file, { limit: MAX_LISTED });
  const counts = db.selectFrom("finding_counts").select(["code", "severity", "count"]).where("file_id", "=", file.id);
  return {
    ...shownFile(context, file),
    ...(await countContents(context, file)),
    parts: (await listParts(context, file, { limit: MAX_LISTED })).items,
    findingCounts: await counts.orderBy("severity").orderBy("count", "desc").orderBy("code").execute(),
    outputs: outputs.map((output) => shownFile(context, output)),
    timeline: await timelineOf(context, file, outputs),
    delay: await shownDelay(context, file),
    ...(await holdDetail(context, file)),
  };
}

/** The cause may name the hub's own files and settings. */
async function shownDelay({ db, partner }: RequestContext, file: FileRow): Promise<DeliveryDelay | undefined> {
  const delay = await deliveryDelayOf(db, file);
  return delay && partner ? { ...delay, cause: "the hub's operators can see the cause" } : delay;
}

function describeAccepted(file: FileRow): string {
  if (file.format === ZIP_FORMAT) return "The archive is whole";
  const share = `${file.accepted} of ${plural(file.records, "record")}`;
  return verdictOf(file) === "nothing-accepted" ? `Nothing accepted (${share})` : `${share} accepted`;
}

async function timelineOf(
  { db, partner, now }: RequestContext,
  file: FileRow,
  outputs: FileRow[],
): Promise<TimelineEvent[]> {
  const zip = file.archive_id === null ? undefined : await findFile(db, file.archive_id);
  const source = zip ? `${file.folder}, inside ${zip.name} (${zip.id})` : file.folder;
  const events: TimelineEvent[] = [
    file.direction === "in"
      ? { at: file.created_at, event: "Received", detail: `In ${source}, and stored in the vault` }
      : { at: file.created_at, event: "Made", detail: `For ${file.folder}` },
  ];
  if (file.due_at > file.created_at) {
    events.push({
      at: file.due_at,
      event: Date.parse(file.due_at) > now.toMillis() ? "Will be processed" : "Became due",
      detail: "Processed only on a business day",
    });
  }
  if (file.finished_at) {
    const detail =
      file.status === "processed"
        ? describeAccepted(file)
        : file.direction === "in"
          ? "Nothing was applied"
          : file.status === "delivered"
            ? describeDelivered(file)
            : "";
    const ending = file.status.charAt(0).toUpperCase() + file.status.slice(1);
    events.push({ at: file.finished_at, event: file.unconfirmed ? `${ending} (unconfirmed)` : ending, detail });
  }
  const answers = outputs.slice(0, MAX_ANSWERS);
  for (const { finished_at, status, unconfirmed, name, partner: to } of answers) {
    const event = `Answer ${status}${unconfirmed ? " (unconfirmed)" : ""}`;
    if (finished_at) events.push({ at: finished_at, event, detail: `${name} to ${to}` });
  }
  const further = outputs[MAX_ANSWERS];
  if (further) events.push({ at: further.created_at, event: "More answers made", detail: "Each has its own timeline" });
  const noted = db
    .selectFrom("file_events")
    .select(["at", "event", "detail"])
    .where("file_id", "in", [file.id, ...answers.map(({ id }) => id)])
    .orderBy("at", "desc")
    .limit(MAX_LISTED + 1);
  const latest = await (partner ? noted.where("staff_only", "=", 0) : noted).execute();
  const [omitted] = latest.splice(MAX_LISTED);
  if (omitted) events.push({ at: omitted.at, event: "Events left out", detail: `The latest ${MAX_LISTED} follow` });
  events.push(...latest);
  if (file.purged_at)
    events.push({ at: file.purged_at, event: "Content removed", detail: "Its retention period ended" });
  return events.sort((a, b) => a.at.localeCompare(b.at));
}
