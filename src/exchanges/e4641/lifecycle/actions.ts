// What an operator can do to requests. An action changes all the requests that it names, or none.
import { z } from "zod";
import type { Commit } from "../../../contract/commit.js";
import { UserError } from "../../../system/errors.js";
import { plural } from "../../../system/text.js";
import type { Action } from "../../../contract/exchange.js";
import { EXCEPTION_STEPS } from "../states.js";
import { tablesOf, type StoredRequest } from "../tables.js";
import { cancel, requireRequest, retransmit } from "./changes.js";
import { advanceException, nextStep, openException } from "./exceptions.js";

const several = z.object({ institution: z.string(), ids: z.array(z.string()), unanswered: z.boolean().optional() });
const one = z.object({ institution: z.string(), id: z.string(), text: z.string().default("") });

async function requestsNamed(
  { db, config }: Commit,
  input: unknown,
): Promise<{ requests: StoredRequest[]; named: string }> {
  const { institution, ids, unanswered } = several.parse(input);
  if (unanswered && config.partners.get(institution)?.role !== "institution")
    throw new UserError(`There is no institution "${institution}".`);
  const sent = tablesOf(db).selectFrom("e4641_requests").selectAll().where("state", "=", "sent").orderBy("position");
  const requests = unanswered ? await sent.where("institution", "=", institution).execute() : [];
  for (const id of new Set(ids)) requests.push(await requireRequest(db, institution, id));
  return {
    requests,
    named: `${plural(requests.length, "request")} to ${institution}${ids.length > 0 ? ` (${ids.join(", ")})` : ""}`,
  };
}

export const cancelRequests: Action = async (commit, input) => {
  const { requests, named } = await requestsNamed(commit, input);
  for (const request of requests) await cancel(commit, request);
  return `Cancelled ${named}.`;
};

export const retransmitRequests: Action = async (commit, input) => {
  const { requests, named } = await requestsNamed(commit, input);
  for (const request of requests) await retransmit(commit, request);
  return `Queued ${named} for the next request file.`;
};

export const startException: Action = async (commit, input, actor) => {
  const { institution, id, text } = one.parse(input);
  await openException(commit, await requireRequest(commit.db, institution, id), text, actor);
  return `The request ${id} to ${institution} is in exception, and the agency and the bank will be notified by mail. Next step: form-completed.`;
};

export const stepException: Action = async (commit, input, by) => {
  const { institution, id, text, step } = one.extend({ step: z.enum([...EXCEPTION_STEPS, "withdrawn"]) }).parse(input);
  await advanceException(commit, await requireRequest(commit.db, institution, id), { wanted: step, by, note: text });
  const next = nextStep(step);
  return `Recorded ${step} for the request ${id} to ${institution}. ${next ? `Next step: ${next}.` : "The exception is closed."}`;
};
