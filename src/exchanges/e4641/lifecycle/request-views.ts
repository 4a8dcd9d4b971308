import type { DateTime } from "luxon";

import { toDbTime } from "../../../system/clock.js";
import { KEYS_PER_QUERY, pagesBy } from "../../../store/bulk.js";
import type { Reader } from "../../../contract/reader.js";
import { lastFour, maskedText } from "../../../system/text.js";
import type { AssetRequest } from "../requests/request.js";
import type { Result } from "../responses/result.js";
import type { RequestState } from "../states.js";
import { tablesOf, type StoredRequest } from "../tables.js";
import type { ExceptionDetails } from "./exceptions.js";
import { isOverdue, overdueIfSentBefore } from "./overdue.js";
import { undeliveredAmong } from "./undelivered.js";

export interface RequestFilter {
  institution?: string;
  agency?: string;
  id?: string;
  states?: RequestState[];
  overdue?: boolean;
  /** When it was queued. */
  since?: DateTime;
  until?: DateTime;
  /** A `position`. */
  after?: number;
}

/** Holds no personal data. */
export interface RequestSummary {
  position: number;
  institution: string;
  requestId: string;
  agency: string;
  state: RequestState;
  overdue: boolean;
  /** It is `sent`, but its file has not been delivered. */
  undelivered: boolean;
  start: string;
  end: string;
  queuedAt: string;
  firstSentAt: string | null;
  lastSentAt: string | null;
  timesSent: number;
  respondedAt: string | null;
  cancelledAt: string | null;
  requestFile: string | null;
}

export interface RequestView extends RequestSummary {
  /** `null` once retention has erased it. */
  request: AssetRequest | null;
  response: (Result & { file: string; line: number }) | null;
  exceptions: ExceptionDetails[];
}

/** In the order that they were queued, a page at a time. */
export async function* listRequests(
  reader: Reader,
  filter: RequestFilter,
  pageSize = KEYS_PER_QUERY,
): AsyncGenerator<RequestSummary[]> {
  const { institution, agency, id, states, overdue, since, until, after } = filter;
  const sentBefore = overdueIfSentBefore(reader.config, reader.now);
  let query = tablesOf(reader.db).selectFrom("e4641_requests").selectAll().limit(pageSize);
  if (institution) query = query.where("institution", "=", institution);
  if (agency) query = query.where("agency", "=", agency);
  if (id) query = query.where("request_id", "=", id);
  if (states) query = query.where("state", "in", states);
  if (overdue) query = query.where("state", "in", ["queued", "sent"]).where("first_sent_at", "<", sentBefore);
  if (since) query = query.where("queued_at", ">=", toDbTime(since));
  if (until) query = query.where("queued_at", "<", toDbTime(until));
  if (after) query = query.where("position", ">", after);
  for await (const rows of pagesBy(query, ["position"])) {
    const isUndelivered = await undeliveredAmong(reader.db, rows);
    yield rows.map((row) => summaryOf(row, sentBefore, isUndelivered(row)));
  }
}

function summaryOf(row: StoredRequest, sentBefore: string, undelivered: boolean): RequestSummary {
  return {
    position: row.position,
    institution: row.institution,
    requestId: row.request_id,
    agency: row.agency,
    state: row.state,
    overdue: isOverdue(row, sentBefore),
    undelivered,
    start: row.start_month,
    end: row.end_month,
    queuedAt: row.queued_at,
    firstSentAt: row.first_sent_at,
    lastSentAt: row.sent_at ?? row.first_sent_at,
    timesSent: row.times_sent,
    respondedAt: row.responded_at,
    cancelledAt: row.cancelled_at,
    requestFile: row.request_file_id,
  };
}

export async function viewRequest(
  { db, config, keyring, now }: Reader,
  row: StoredRequest,
  reveal: boolean,
): Promise<RequestView> {
  const key = { institution: row.institution, request_id: row.request_id };
  const tables = tablesOf(db);
  const response = await tables
    .selectFrom("e4641_responses")
    .selectAll()
    .where((eb) => eb.and(key))
    .executeTakeFirst();
  const exceptions = await tables
    .selectFrom("e4641_exceptions")
    .select("details")
    .where((eb) => eb.and(key))
    .orderBy("number")
    .execute();
  const isUndelivered = await undeliveredAmong(db, [row]);
  const view = {
    ...summaryOf(row, overdueIfSentBefore(config, now), isUndelivered(row)),
    request: row.details.length > 0 ? (keyring.unseal(row.details) as AssetRequest) : null,
    response: response
      ? { ...(keyring.unseal(response.details) as Result), file: response.response_file_id, line: response.line }
      : null,
    exceptions: exceptions.flatMap(({ details }) =>
      details.length > 0 ? [keyring.unseal(details) as ExceptionDetails] : [],
    ),
  };
  if (!reveal) mask(view);
  return view;
}

/** Account numbers may be short, so the known ones are also looked for in free text. */
function mask({ request, response, exceptions }: RequestView): void {
  const numbers = [
    ...(request?.accounts ?? []).map(({ number }) => number),
    ...(response?.accounts ?? []).map((account) => account.accountNumber),
  ];
  const hide = (text: string): string =>
    maskedText(
      numbers
        .filter(({ length }) => length > 4)
        .reduce((rest, number) => rest.replaceAll(number, () => lastFour(number)), text),
    );
  const hideIn = <Field extends string>(holder: Record<Field, string | null>, ...fields: Field[]): void => {
    for (const field of fields) holder[field] &&= hide(holder[field]);
  };
  if (request) {
    request.customer.ssn = lastFour(request.customer.ssn);
    hideIn(request, "remarks");
    for (const name of [request.customer, request.rep, request.applicant])
      hideIn(name, "firstName", "middleName", "lastName");
    for (const place of [request.customer, request.rep]) hideIn(place, "address", "city");
    for (const account of request.accounts) account.number = lastFour(account.number);
  }
  for (const account of response?.accounts ?? []) {
    account.accountNumber = lastFour(account.accountNumber);
    hideIn(account, "accountTypeText");
    for (const owner of account.owners) hideIn(owner, "first", "last");
  }
  if (response) hideIn(response, "remarks", "reason");
  for (const exception of exceptions) {
    hideIn(exception, "comments");
    for (const event of exception.events) hideIn(event, "note");
  }
}
