// Changes to an open request. Each throws a `Refusal` if the request's state does not allow it.
import type { Updateable } from "kysely";
import type { Commit } from "../../../contract/commit.js";
import { shown } from "../../../records/findings.js";
import { toDbTime } from "../../../system/clock.js";
import type { Db } from "../../../store/tables.js";
import { Refusal } from "../../../system/errors.js";
import type { AssetRequest } from "../requests/request.js";
import { STATE_NAMES, type RequestState } from "../states.js";
import { tablesOf, type RequestsTable, type StoredRequest } from "../tables.js";
import { RequestBatch } from "./request-batch.js";

function findRequest(db: Db, institution: string, id: string): Promise<StoredRequest | undefined> {
  return tablesOf(db)
    .selectFrom("e4641_requests")
    .selectAll()
    .where("institution", "=", institution)
    .where("request_id", "=", id)
    .executeTakeFirst();
}

export async function requireRequest(db: Db, institution: string, id: string, agency?: string): Promise<StoredRequest> {
  return requireFound(await findRequest(db, institution.toLowerCase(), id), institution, id, agency);
}

/** With `agency`, another agency's request is treated as unknown. */
export function requireFound(
  request: StoredRequest | undefined,
  institution: string,
  id: string,
  agency?: string,
): StoredRequest {
  if (request && (agency ?? request.agency) === request.agency) return request;
  throw new Refusal("UNKNOWN_REQUEST", `There is no request ${shown(id)} to ${shown(institution)}.`);
}

export function requireState(request: StoredRequest, allowed: RequestState[], change: string): void {
  if (allowed.includes(request.state)) return;
  const code = request.state === "responded" ? "ALREADY_RESPONDED" : "WRONG_STATE";
  throw new Refusal(
    code,
    `The request ${shown(request.request_id)} is ${STATE_NAMES[request.state]}, so it cannot ${change}.`,
  );
}

export async function updateRequest(db: Db, request: StoredRequest, changes: Updateable<RequestsTable>): Promise<void> {
  await tablesOf(db)
    .updateTable("e4641_requests")
    .set(changes)
    .where("institution", "=", request.institution)
    .where("request_id", "=", request.request_id)
    .execute();
}

/** The specification has no way to notify the bank. Its response will be ignored. */
export function cancelIn(batch: RequestBatch, { now }: Commit, request: StoredRequest): void {
  if (request.state === "cancelled") return;
  requireState(request, ["queued", "sent"], "be cancelled");
  batch.put(request, { state: "cancelled", cancelled_at: toDbTime(now) });
}

export function retransmitIn(batch: RequestBatch, { keyring }: Commit, request: StoredRequest): void {
  if (request.state === "queued") return;
  requireState(request, ["sent"], "be retransmitted");
  const details = keyring.seal({ ...(keyring.unseal(request.details) as AssetRequest), retransmit: true });
  batch.put(request, { state: "queued", details });
}

export const cancel = asSingleChange(cancelIn);
export const retransmit = asSingleChange(retransmitIn);

function asSingleChange(change: typeof cancelIn): (commit: Commit, request: StoredRequest) => Promise<void> {
  return async (commit, request) => {
    const batch = new RequestBatch(commit.db);
    change(batch, commit, { ...request });
    await batch.save();
  };
}
