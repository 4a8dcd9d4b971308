// Reads the list of problems. `contract/problems.ts` writes it.
import { PROBLEM_KINDS, type ProblemKind } from "./problem-kinds.js";
import type { Db, ProblemRow } from "./tables.js";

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

/** By the urgency of their kind, and then oldest first. */
export async function openProblems(db: Db): Promise<ProblemRow[]> {
  const rows = await db.selectFrom("problems").selectAll().where("closed_at", "is", null).orderBy("id").execute();
  return rows.sort((a, b) => PROBLEM_KINDS.indexOf(a.kind) - PROBLEM_KINDS.indexOf(b.kind));
}
