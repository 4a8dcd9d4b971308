// Changes to a request that is on its way. Each throws a `Refusal` where the request's state does not allow it.
import type { Updateable } from "kysely";
import type { Commit } from "../../../outbox/commit.js";
import { shown } from "../../../records/findings.js";
import { stored } from "../../../schedule/clock.js";
import { nextNumber } from "../../../store/counters.js";
import type { Db } from "../../../store/tables.js";
import { Refusal } from "../../../system/errors.js";
import type { AssetRequest } from "../request.js";
import { STATE_NAMES, type RequestState } from "../states.js";
import { tablesOf, type RequestsTable, type StoredRequest } from "../tables.js";

export function findRequest(db: Db, institution: string, id: string): Promise<StoredRequest | undefined> {
  return tablesOf(db)
    .selectFrom("e4641_requests")
    .selectAll()
    .where("institution", "=", institution)
    .where("request_id", "=", id)
    .executeTakeFirst();
}

/** With `agency`, another agency's request is as unknown as one that was never made. */
export async function requireRequest(db: Db, institution: string, id: string, agency?: string): Promise<StoredRequest> {
  const request = await findRequest(db, institution.toLowerCase(), id);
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

/** The specification has no way to tell the bank. Its response will be ignored. */
export async function cancel({ db, now }: Commit, request: StoredRequest): Promise<void> {
  if (request.state === "cancelled") return;
  requireState(request, ["queued", "sent"], "be cancelled");
  await updateRequest(db, request, { state: "cancelled", cancelled_at: stored(now) });
}

export async function retransmit({ db, keyring }: Commit, request: StoredRequest): Promise<void> {
  if (request.state === "queued") return;
  requireState(request, ["sent"], "be retransmitted");
  await updateRequest(db, request, {
    state: "queued",
    position: await nextNumber(db, "e4641-requests"),
    details: keyring.seal({ ...(keyring.unseal(request.details) as AssetRequest), retransmit: true }),
  });
}
