import type { Partner } from "../../../config/schema.js";
import type { Facts } from "../../../contract/lookup.js";
import type { Db } from "../../../store/tables.js";
import type { StoredRequest } from "../tables.js";

/** Why the hub ignored responses to a request, oldest first. A reason that a file repeats is given once. */
export async function ignoredResponses(db: Db, request: StoredRequest, reader: Partner | undefined): Promise<Facts[]> {
  const rows = await db
    .selectFrom("findings")
    .innerJoin("files", "files.id", "findings.file_id")
    .select(["files.id", "files.created_at", "files.status", "code", "message", "place"])
    .where("request_id", "=", request.request_id)
    .where("files.partner", "=", request.institution)
    .where("files.status", "!=", "held")
    .where("severity", "=", "error")
    .orderBy("files.position")
    .orderBy("findings.position")
    .execute();
  const seen = new Set<string>();
  return rows.flatMap(({ id, created_at, status, code, message, place }) => {
    const reason = `${id} ${code} ${message}`;
    if (seen.has(reason)) return [];
    seen.add(reason);
    const detail = [place && `In ${place}:`, message, status === "rejected" && "The whole file was rejected."];
    return {
      received: created_at,
      error: code,
      // A message quotes the bank's file, which is not the agency's to see.
      ...(reader?.role !== "agency" && { detail: detail.filter(Boolean).join(" "), file: id }),
    };
  });
}
