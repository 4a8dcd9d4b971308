import { basename } from "node:path";
import type { Limits } from "../../config/schema.js";
import { requireRequestFile } from "../../exchanges/e4641/requests/request-file.js";
import { isMonth } from "../../records/dates.js";
import type { Source } from "../../system/bytes.js";
import type { SearchRequest } from "./answer.js";

export interface ReceivedRequest extends SearchRequest {
  /** The request file's path, and the line in it. */
  path: string;
  line: number;
  /** When that file was made, as CCYYMMDDhhmmss. */
  created: string;
  /** Its keys in the journal. A retransmission's own key comes first, since it asks for a new answer. */
  keys: string[];
  /** Why no search can be made. */
  problem?: string;
}

/** Only what a search needs is checked, since a real hub's addresses and ZIP codes may be anything. */
export async function readRequests(
  path: string,
  plaintext: Source,
  limits: Limits,
  isFromHub: boolean,
): Promise<ReceivedRequest[]> {
  const { created, requests } = await requireRequestFile({ ...plaintext, name: basename(path) }, limits);
  const received = requests.map(({ line, values }): ReceivedRequest => {
    const { request_id: id, start, end, first_name: first, last_name: last, zip } = values;
    const ssn = values.ssn.replace(/[- ]/g, "");
    // A test run may reuse an id for another person.
    const key = [id, start, end, ssn.slice(-4)].join(" ");
    // A hub repeats a request in a later file only if it has no answer.
    const keys = isFromHub || values.retransmit === "Y" ? [`${key} ${created}`, key] : [key];
    const hasRange = isMonth(start) && isMonth(end) && start <= end;
    const problem = !/^\d{9}$/.test(ssn)
      ? "its SSN is not nine digits"
      : hasRange
        ? undefined
        : "its months are not a range";
    return { id, ssn, start, end, first, last, zip, path, line, created, keys, problem };
  });
  // The values are slices of the document's text, and would keep all of it in memory.
  return structuredClone(received);
}
