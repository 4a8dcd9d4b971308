// What the hub remembers of the files on partners' servers, so that it fetches each one once.
import { chunksOf } from "../system/collections.js";
import { insertRows, isAmong, KEYS_PER_QUERY } from "./bulk.js";
import type { Db, FileRow, PulledFileRow } from "./tables.js";

export type KnownFile = PulledFileRow & Pick<FileRow, "direction" | "status" | "purged_at">;

/** By name. */
export async function knownFiles(db: Db, partner: string, only?: { name: string }[]): Promise<Map<string, KnownFile>> {
  const all = db
    .selectFrom("pulled_files")
    .innerJoin("files", "files.id", "pulled_files.file_id")
    .selectAll("pulled_files")
    .select(["direction", "status", "purged_at"])
    .where("pulled_files.partner", "=", partner)
    .orderBy("position");
  const queries = only
    ? [...namesInChunks(only)].map((names) => all.where(isAmong("pulled_files.name", names)))
    : [all];
  const known = new Map<string, KnownFile>();
  for (const query of queries) for (const row of await query.execute()) known.set(row.name, row);
  return known;
}

/** Replaces what was known under these names, and in these batch folders. Call it in a transaction. */
export async function rememberFiles(db: Db, partner: string, rows: Omit<PulledFileRow, "partner">[]): Promise<void> {
  for (const folder of new Set(rows.flatMap(({ batch_folder }) => batch_folder ?? [])))
    await db.deleteFrom("pulled_files").where("partner", "=", partner).where("batch_folder", "=", folder).execute();
  await forgetFiles(db, partner, rows);
  await insertRows(
    db,
    "pulled_files",
    rows.map((row) => ({ ...row, partner })),
  );
}

export async function forgetFiles(db: Db, partner: string, files: { name: string }[]): Promise<void> {
  for (const names of namesInChunks(files))
    await db.deleteFrom("pulled_files").where("partner", "=", partner).where(isAmong("name", names)).execute();
}

export async function markUnseen(
  db: Db,
  partner: string,
  files: { name: string }[],
  since: string | null,
): Promise<void> {
  const update = db.updateTable("pulled_files").set({ unseen_since: since }).where("partner", "=", partner);
  for (const names of namesInChunks(files)) await update.where(isAmong("name", names)).execute();
}

function namesInChunks(files: { name: string }[]): Iterable<string[]> {
  return chunksOf(
    files.map(({ name }) => name),
    KEYS_PER_QUERY,
  );
}
