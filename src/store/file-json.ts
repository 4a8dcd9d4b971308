import type { Counts } from "../records/findings.js";
import type { FileRow } from "./tables.js";
import { collectionOf, type CollectionState } from "./collection.js";
import { verdictOf, type FileVerdict } from "./verdict.js";

/** A file as commands, the API and webhooks give it. */
export interface FileJson extends Pick<
  FileRow,
  "id" | "partner" | "direction" | "name" | "format" | "status" | "folder" | "cause"
> {
  /** It is null for an output, and until an arrival is finished. */
  verdict: FileVerdict | null;
  counts: Counts;
  createdAt: string;
  dueAt: string;
  finishedAt: string | null;
  purgedAt: string | null;
  /** Present if the hub does not know whether a push arrived. */
  unconfirmed?: true;
  /** Present if an operator has reversed the file. */
  reversedAt?: string;
  /** Present for one of several files of a zip: the zip's id. */
  archiveId?: string;
  /** Present for an archive that was handled as the one file or batch in it: that one's name. */
  unpackedName?: string;
  /** These are present for an output. The size and hash are of the bytes that the partner gets. */
  collection?: CollectionState;
  deliveredAt?: string | null;
  collectedAt?: string | null;
  deliveredBytes?: number | null;
  deliveredSha256?: string | null;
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
    verdict: verdictOf(file),
    counts: { records, accepted, rejected },
    folder,
    cause,
    ...times,
    ...(file.unconfirmed ? { unconfirmed: true } : {}),
    ...(file.reversed_at ? { reversedAt: file.reversed_at } : {}),
    ...(file.archive_id ? { archiveId: file.archive_id } : {}),
    ...(file.unpacked_name ? { unpackedName: file.unpacked_name } : {}),
    ...(direction === "out" ? deliveryJson(file) : {}),
  };
}

function deliveryJson(output: FileRow): Partial<FileJson> {
  const onceDelivered = <Value>(value: Value): Value | null => (output.status === "delivered" ? value : null);
  return {
    collection: collectionOf(output),
    deliveredAt: onceDelivered(output.finished_at),
    collectedAt: onceDelivered(output.collected_at),
    deliveredBytes: onceDelivered(output.delivered_bytes),
    deliveredSha256: onceDelivered(output.delivered_sha256),
  };
}
