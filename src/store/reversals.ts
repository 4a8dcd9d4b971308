import type { Db, FileRow } from "./tables.js";

export interface ReversalFigure {
  /** Users' scripts depend on it. */
  name: string;
  label: string;
  /** A figure is a part of the last one before it that has a lower depth. */
  depth: number;
  count: number;
  cents: number;
}

/** It is mailed and audited, so it holds totals and nothing personal. */
export interface ReversalEffect {
  /** One sentence, without a tense, so that it suits a preview too. */
  summary: string;
  figures: ReversalFigure[];
  notes: string[];
}

/** A reversal as commands and the API give it. In a preview, nobody has reversed the file yet. */
export interface ReversalJson extends ReversalEffect {
  id: string;
  reversedAt: string | null;
  reversedBy: string | null;
  reason: string | null;
}

export async function findReversal(db: Db, { id, reversed_at }: FileRow): Promise<ReversalJson | undefined> {
  if (!reversed_at) return undefined;
  const row = await db.selectFrom("reversals").selectAll().where("file_id", "=", id).executeTakeFirstOrThrow();
  const effect = JSON.parse(row.effect) as ReversalEffect;
  return { id, reversedAt: reversed_at, reversedBy: row.actor, reason: row.reason, ...effect };
}

export async function saveReversal(
  db: Db,
  fileId: string,
  { at, actor, reason, effect }: { at: string; actor: string; reason: string | null; effect: ReversalEffect },
): Promise<void> {
  await db.updateTable("files").set({ reversed_at: at }).where("id", "=", fileId).execute();
  await db
    .insertInto("reversals")
    .values({ file_id: fileId, actor, reason, effect: JSON.stringify(effect) })
    .execute();
}
