import type { FileRow } from "../store/tables.js";
import { verdictOf } from "../store/verdict.js";
import { printTable } from "./shared.js";

export function describeStatus(file: FileRow): string {
  const { status, unconfirmed } = file;
  if (file.reversed_at) return `${status} (reversed)`;
  if (verdictOf(file) === "nothing-accepted") return "nothing accepted";
  return unconfirmed ? `${status} (unconfirmed)` : status;
}

export function printFiles(files: FileRow[]): void {
  const rows = files.map((file) => [
    file.id,
    file.created_at.slice(0, 16).replace("T", " "),
    file.partner,
    file.direction,
    describeStatus(file),
    file.rejected > 0 ? `${file.accepted} of ${file.records}` : String(file.records),
    `${file.folder}/${file.name}`,
  ]);
  printTable([["ID", "TIME (UTC)", "PARTNER", "DIRECTION", "STATUS", "RECORDS", "NAME"], ...rows]);
}
