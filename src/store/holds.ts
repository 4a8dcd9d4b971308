// Why each held file waits, and what people decided. The texts hold nothing personal, so they are not sealed.
import type { Counts, Measures, Preview } from "../records/findings.js";
import type { Db, FileRow, HoldRow } from "./tables.js";

export interface Signature {
  /** As in the audit trail, such as `user:ana`. */
  by: string;
  /** A release need not have one. */
  reason: string | null;
  at: string;
}

export interface Decision extends Signature {
  result: "released" | "refused";
}

/** A file's latest hold. It stays after the decision. */
export interface Hold {
  fileId: string;
  /** The file's `replays` when it was held. A release is for that run alone. */
  run: number;
  heldAt: string;
  /** One sentence each. */
  reasons: string[];
  /** These three are what applying the file would have come to at `heldAt`. */
  counts: Counts;
  measures: Measures;
  preview: Preview | null;
  /** How many people a release needed at `heldAt`. `approversOf` says how many it needs. */
  approvers: number;
  /** In order. The last one of a released file is its decision too. */
  approvals: Signature[];
  decision: Decision | null;
}

type Judgement = Pick<Hold, "reasons" | "counts" | "measures" | "preview">;

export async function findHold(db: Db, fileId: string): Promise<Hold | undefined> {
  const row = await db.selectFrom("holds").selectAll().where("file_id", "=", fileId).executeTakeFirst();
  return row && holdOf(row);
}

/** Adds the file's hold, or replaces it. */
export async function saveHold(db: Db, hold: Hold): Promise<void> {
  const { fileId, run, heldAt, approvers, approvals, decision, ...judgement } = hold;
  const row = {
    file_id: fileId,
    run,
    held_at: heldAt,
    judgement: JSON.stringify(judgement satisfies Judgement),
    approvers,
    approvals: JSON.stringify(approvals),
    decision: decision && JSON.stringify(decision),
  };
  await db
    .insertInto("holds")
    .values(row)
    .onConflict((conflict) => conflict.column("file_id").doUpdateSet(row))
    .execute();
}

/** The files that wait for a decision, oldest first. */
export function heldFiles(db: Db, partner?: string): Promise<FileRow[]> {
  const held = db.selectFrom("files").selectAll().where("status", "=", "held").orderBy("position");
  return (partner === undefined ? held : held.where("partner", "=", partner)).execute();
}

/** The held file that a waiting arrival is behind, if there is one. */
export async function heldAhead(db: Db, { direction, status, partner }: FileRow): Promise<FileRow | undefined> {
  return direction === "in" && status === "waiting" ? (await heldFiles(db, partner))[0] : undefined;
}

function holdOf({ file_id, run, held_at, judgement, approvers, approvals, decision }: HoldRow): Hold {
  return {
    fileId: file_id,
    run,
    heldAt: held_at,
    ...(JSON.parse(judgement) as Judgement),
    approvers,
    approvals: JSON.parse(approvals) as Signature[],
    decision: decision === null ? null : (JSON.parse(decision) as Decision),
  };
}
