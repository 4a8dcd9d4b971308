import { findFile } from "../../store/files.js";
import type { Db, FileRow } from "../../store/tables.js";
import type { Names } from "./unwrap.js";

/** What an arrival is called before it is read. */
export async function namesAsSent(db: Db, file: FileRow): Promise<Names> {
  const zip = file.archive_id === null ? undefined : await findFile(db, file.archive_id);
  return { name: file.name, archiveName: zip?.name, isFolder: file.is_folder === 1 };
}

/** What its handler knew an arrival as. */
export async function namesAsRead(db: Db, file: FileRow, takesBatches: boolean): Promise<Names> {
  if (file.unpacked_name === null) return namesAsSent(db, file);
  return { name: file.unpacked_name, archiveName: file.name, isFolder: takesBatches };
}
