// The requests that a response file answers. A file that was refused is corrected once the open ones are answered.
import type { Arrival } from "../../../contract/exchange.js";
import { KEYS_PER_QUERY } from "../../../store/bulk.js";
import type { Db } from "../../../store/tables.js";
import type { Source } from "../../../system/bytes.js";
import { chunksOf } from "../../../system/collections.js";
import { tablesOf } from "../tables.js";
import type { OpenRequest } from "./response-rules.js";

const REQUEST_ID = /requestId\s{0,9}=\s{0,9}["']([^"'<>]{1,40})["']/g;
/** More than the longest match, so that an id which two chunks share is found. */
const OVERLAP = 100;

export async function sentRequests(
  db: Db,
  institution: string,
  ids: string[],
): Promise<Map<string, OpenRequest & { agency: string }>> {
  const rows = await tablesOf(db)
    .selectFrom("e4641_requests")
    .select(["request_id", "agency", "state", "responded_at", "start_month", "end_month"])
    .where("institution", "=", institution)
    .where("request_id", "in", ids)
    .where("first_sent_at", "is not", null)
    .execute();
  return new Map(
    rows.map((row) => [
      row.request_id,
      {
        agency: row.agency,
        responded: row.responded_at !== null,
        cancelled: row.state === "cancelled",
        range: { start: row.start_month, end: row.end_month },
      },
    ]),
  );
}

export function noteResponse(
  { contents }: Arrival,
  id: string,
  request: OpenRequest | undefined,
  isAccepted: boolean,
): void {
  if (!request || request.responded || request.cancelled) return;
  contents.record(isAccepted, () => id);
  contents.ignoreName();
}

/** A rejected file need not be XML, so its ids are found as text. */
export async function noteRejected(db: Db, arrival: Arrival, source: Source): Promise<void> {
  let tail = "";
  for await (const chunk of source.read()) {
    const text = tail + chunk.toString("latin1");
    const matches = [...text.matchAll(REQUEST_ID)].filter((match) => match.index + match[0].length > tail.length);
    for (const ids of chunksOf(
      matches.map(([, id = ""]) => id),
      KEYS_PER_QUERY,
    )) {
      const requests = await sentRequests(db, arrival.partner.id, ids);
      for (const id of ids) noteResponse(arrival, id, requests.get(id), false);
    }
    tail = text.slice(-OVERLAP);
  }
}
