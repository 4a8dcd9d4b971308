import type { FastifyRequest } from "fastify";
import { z } from "zod";
import { findOwner } from "../../../store/owners.js";
import { randomId } from "../../../system/durable.js";
import { once } from "../once.js";
import { HttpError } from "../request-context.js";

const HEADER = "idempotency-key";

export const idempotencyHeaders = z.looseObject({ [HEADER]: z.string().min(1).max(200).optional() });

/** A repeat with the same Idempotency-Key gets the first answer, unless that was an error. `act` gets the action's id. */
export async function oncePerKey<Answer>(
  { context, headers, url, body, routeOptions }: FastifyRequest,
  act: (id: string) => Promise<Answer>,
): Promise<Answer> {
  const { web, actor, keyring, db, partner } = context;
  const key = headers[HEADER];
  if (key === undefined) return act(randomId());
  // A token's name can pass to another partner, or to its id's next owner.
  const owner = partner ? [partner.id, (await findOwner(db, partner.id))?.since ?? null] : [];
  const id = keyring.lookupHash(JSON.stringify(["key", actor, key, ...owner]));
  const actionId = keyring.lookupHash(JSON.stringify([id, url, body]));
  const first = await once(web, { id, group: `${actor}${routeOptions.url ?? ""}` }, async () => ({
    actionId,
    answer: await act(actionId),
  }));
  if (first.actionId !== actionId)
    throw new HttpError(422, "This Idempotency-Key was used for another request. Use a new key for each.");
  return first.answer;
}
