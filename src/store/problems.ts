// Reads the list of problems. `contract/problems.ts` writes it.
import { sql, type SelectQueryBuilder } from "kysely";
import { PROBLEM_KINDS, type ProblemKind } from "./problem-kinds.js";
import type { Db, ProblemRow, Tables } from "./tables.js";

export interface ProblemJson {
  id: string;
  kind: ProblemKind;
  severity: ProblemRow["severity"];
  partner: string | null;
  fileId: string | null;
  since: string;
  summary: string;
  cause: string;
  nextStep: string;
  /** A path in the console. */
  link: string;
  closedAt: string | null;
  /** Who signed it off. It is null for a problem that ended by itself. */
  closedBy: string | null;
  /** The note of that person, or what fixed it. */
  note: string | null;
}

export function problemJson(row: ProblemRow): ProblemJson {
  return {
    id: String(row.id),
    kind: row.kind,
    severity: row.severity,
    partner: row.partner,
    fileId: row.file_id,
    since: row.since,
    summary: row.summary,
    cause: row.cause,
    nextStep: row.next_step,
    link: row.link,
    closedAt: row.closed_at,
    closedBy: row.closed_by,
    note: row.note,
  };
}

interface ProblemFilter {
  partner?: string;
  fileId?: string;
  kind?: ProblemKind;
}

export function selectProblems(
  db: Db,
  { partner, kind, fileId }: ProblemFilter,
): SelectQueryBuilder<Tables, "problems", ProblemRow> {
  let query = db.selectFrom("problems").selectAll();
  if (partner) query = query.where("partner", "=", partner);
  if (kind) query = query.where("kind", "=", kind);
  if (fileId) query = query.where("file_id", "=", fileId);
  return query;
}

/** Errors before warnings, then by the urgency of their kind, and then oldest first. */
export function openProblems(
  db: Db,
  { limit, ...filter }: ProblemFilter & { limit?: number } = {},
): Promise<ProblemRow[]> {
  const ranks = PROBLEM_KINDS.map((kind, rank) => sql`when ${sql.lit(kind)} then ${sql.lit(rank)}`);
  const open = selectProblems(db, filter)
    .where("closed_at", "is", null)
    .orderBy(sql`case severity when 'error' then 0 else 1 end`)
    .orderBy(sql`case kind ${sql.join(ranks, sql` `)} end`)
    .orderBy("id");
  return (limit === undefined ? open : open.limit(limit)).execute();
}

/** `id` is as a user typed it. */
export async function findProblem(db: Db, id: string): Promise<ProblemRow | undefined> {
  return /^\d{1,15}$/.test(id) ? selectProblems(db, {}).where("id", "=", Number(id)).executeTakeFirst() : undefined;
}
