import type { Counts } from "../records/findings.js";
import type { FileRow } from "../store/tables.js";
import { plural } from "../system/text.js";
import { printTable } from "./shared.js";

export function fileJson(file: FileRow): object {
  const { id, partner, direction, name, format, status, records, accepted, rejected, folder, cause } = file;
  const times = {
    createdAt: file.created_at,
    dueAt: file.due_at,
    finishedAt: file.finished_at,
    purgedAt: file.purged_at,
  };
  return {
    id,
    partner,
    direction,
    name,
    format,
    status,
    counts: { records, accepted, rejected },
    folder,
    cause,
    ...times,
  };
}

export function describeCounts({ records, accepted, rejected }: Counts): string {
  return `${plural(records, "record")}: ${accepted} accepted, ${rejected} rejected`;
}

export function printFiles(files: FileRow[]): void {
  const rows = files.map((file) => [
    file.id,
    file.created_at.slice(0, 16).replace("T", " "),
    file.partner,
    file.direction,
    file.status,
    file.rejected > 0 ? `${file.accepted} of ${file.records}` : String(file.records),
    `${file.folder}/${file.name}`,
  ]);
  printTable([["ID", "TIME (UTC)", "PARTNER", "WAY", "STATUS", "RECORDS", "NAME"], ...rows]);
}
