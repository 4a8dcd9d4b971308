import type { Counts } from "../records/findings.js";
import type { FileRow } from "../store/tables.js";
import { plural } from "../system/text.js";
import { printTable } from "./shared.js";

export function describeCounts({ records, accepted, rejected }: Counts): string {
  return `${plural(records, "record")}: ${accepted} accepted, ${rejected} rejected`;
}

export function describeStatus({ status, unconfirmed }: FileRow): string {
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
