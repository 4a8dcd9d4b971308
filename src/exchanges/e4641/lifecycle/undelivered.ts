import { isAmong } from "../../../store/bulk.js";
import type { Db } from "../../../store/tables.js";
import type { StoredRequest } from "../tables.js";

type Sending = Pick<StoredRequest, "state" | "request_file_id">;

/**
 * A request's state is `sent` as soon as its file is made. The returned test says whether that file has yet to reach
 * the bank's mailbox or server.
 */
export async function undeliveredAmong(db: Db, requests: Sending[]): Promise<(request: Sending) => boolean> {
  const ids = [...new Set(requests.flatMap(({ request_file_id }) => request_file_id ?? []))];
  const files = db.selectFrom("files").select("id").where(isAmong("id", ids)).where("status", "!=", "delivered");
  const undelivered = new Set<string | null>((await files.execute()).map(({ id }) => id));
  return ({ state, request_file_id }) => state === "sent" && undelivered.has(request_file_id);
}
