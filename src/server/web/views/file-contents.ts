// The two lists of a file that can be long: the files in a batch folder, and the outputs that it caused.
import type { SelectQueryBuilder } from "kysely";
import type { z } from "zod";
import { pageOf, positionIn, type Page } from "../../../contract/reader.js";
import type { FileRow, PartsTable, Tables } from "../../../store/tables.js";
import { containsText } from "../../../store/text-search.js";
import type { RequestContext } from "../request-context.js";
import { searchText } from "./filters.js";
import { paging } from "./schemas.js";

export const contentsFilter = paging.extend({ q: searchText.describe("Part of a name") });

export type ContentsFilter = z.infer<typeof contentsFilter>;
export type Part = Pick<PartsTable, "position" | "name" | "size" | "sha256">;

function partsOf({ db }: RequestContext, file: FileRow): SelectQueryBuilder<Tables, "parts", object> {
  return db.selectFrom("parts").where("file_id", "=", file.id).where("position", ">=", 0);
}

function outputsOf({ db, partner }: RequestContext, file: FileRow): SelectQueryBuilder<Tables, "files", object> {
  const caused = db.selectFrom("files").where("cause", "=", file.id);
  return partner ? caused.where("partner", "=", partner.id) : caused;
}

export async function listParts(
  context: RequestContext,
  file: FileRow,
  { q, cursor, limit }: ContentsFilter,
): Promise<Page<Part>> {
  let query = partsOf(context, file).select(["position", "name", "size", "sha256"]).orderBy("position");
  if (q) query = query.where(containsText(context.db, "name", q));
  if (cursor) query = query.where("position", ">", positionIn(cursor));
  return byPosition(await query.limit(limit + 1).execute(), limit);
}

/** Oldest first. */
export async function listOutputRows(
  context: RequestContext,
  file: FileRow,
  { q, cursor, limit }: ContentsFilter,
): Promise<Page<FileRow>> {
  let query = outputsOf(context, file).selectAll().orderBy("position");
  if (q) query = query.where(containsText(context.db, "name", q));
  if (cursor) query = query.where("position", ">", positionIn(cursor));
  return byPosition(await query.limit(limit + 1).execute(), limit);
}

export async function countContents(
  context: RequestContext,
  file: FileRow,
): Promise<{ partCount: number; outputCount: number }> {
  const count = context.db.fn.countAll<number>().as("count");
  const parts = await partsOf(context, file).select(count).executeTakeFirstOrThrow();
  const outputs = await outputsOf(context, file).select(count).executeTakeFirstOrThrow();
  return { partCount: parts.count, outputCount: outputs.count };
}

function byPosition<Row extends { position: number }>(rows: Row[], limit: number): Page<Row> {
  return pageOf(
    rows,
    limit,
    (row) => row.position,
    (row) => row,
  );
}
