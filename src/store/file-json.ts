import type { Counts } from "../records/findings.js";
import type { FileRow } from "./tables.js";

/** A file as commands, the API and webhooks give it. */
export interface FileJson extends Pick<
  FileRow,
  "id" | "partner" | "direction" | "name" | "format" | "status" | "folder" | "cause"
> {
  counts: Counts;
  createdAt: string;
  dueAt: string;
  finishedAt: string | null;
  purgedAt: string | null;
  /** Present if the hub does not know whether a push arrived. */
  unconfirmed?: true;
}

export function fileJson(file: FileRow): FileJson {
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
    ...(file.unconfirmed ? { unconfirmed: true } : {}),
  };
}
