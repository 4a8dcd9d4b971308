// Every form that changes something is answered by `submitForm`: it acts once, and redirects to a page that shows the
// outcome once. Reloading that page repeats nothing.
import type { FastifyReply, FastifyRequest } from "fastify";
import { z } from "zod";
import { secretHash } from "../../site/accounts/secrets.js";
import { randomId } from "../../system/durable.js";
import { UserError } from "../../system/errors.js";
import { cookieOptions } from "./access.js";
import { once, storedAnswer } from "./once.js";
import type { App, Outcome } from "./request-context.js";

const OUTCOME_COOKIE = "batchdock_outcome";

interface FormAnswer {
  to: string;
  outcome: Outcome;
}

declare module "fastify" {
  interface FastifyRequest {
    /** Identifies one rendering of a form together with what was typed into it. */
    formId?: string;
  }
}

export function trackForms(pages: App): void {
  pages.decorateRequest("formId");
  // Before validation, which drops the fields that a route does not name.
  pages.addHook("preValidation", (request, _reply, done) => {
    if (z.object({ form: z.string().min(1) }).safeParse(request.body).success)
      request.formId = secretHash(JSON.stringify([request.url, request.body]));
    done();
  });
  pages.addHook("preHandler", takeOutcome);
}

/**
 * `act` gets the id for `runAction`, and says what happened. A `UserError` from it is shown as a refusal. The browser
 * goes on to the page `back`, unless the outcome names another.
 */
export async function submitForm(
  reply: FastifyReply,
  back: string,
  act: (id: string) => Promise<Outcome & { to?: string }>,
): Promise<FastifyReply> {
  const { request } = reply;
  const { web, actor, keyring } = request.context;
  const id = keyring.lookupHash(`form ${actor} ${request.formId ?? randomId()}`);
  const answer = await once(web, { id, group: `${actor}${request.routeOptions.url ?? ""}` }, async () => {
    const { to = back, ...outcome } = await act(id).catch((error: unknown) => {
      if (error instanceof UserError) return { tone: "bad", text: error.message, to: back } as const;
      throw error;
    });
    return { to, outcome } satisfies FormAnswer;
  });
  return reply.setCookie(OUTCOME_COOKIE, id, { ...cookieOptions(request), maxAge: 60 }).redirect(answer.to, 303);
}

/** Only the page that the form led to takes the outcome, so that another tab does not. */
async function takeOutcome(request: FastifyRequest, reply: FastifyReply): Promise<void> {
  const id = request.cookies[OUTCOME_COOKIE];
  if (!id || request.method !== "GET" || request.routeOptions.config.access === "public") return;
  const answer = await storedAnswer<Partial<FormAnswer>>(request.context.web, id);
  if (answer?.to?.split("?")[0] !== request.url.split("?")[0]) return;
  request.context.outcome = answer?.outcome;
  reply.clearCookie(OUTCOME_COOKIE, cookieOptions(request));
}
