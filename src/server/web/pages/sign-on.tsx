import type { FastifyReply, FastifyRequest } from "fastify";
import { z } from "zod";
import type { Oidc } from "../../../config/sign-on.js";
import { masked } from "../../../records/findings.js";
import { Lockout } from "../../auth/lockout.js";
import { cookieOptions, SESSION_COOKIE } from "../access.js";
import { audit, HttpError, notFound, type App, type WebContext } from "../request-context.js";
import { returnPath } from "../return-path.js";
import { requireHttps } from "../sign-in.js";
import { admit } from "../sign-on/admit.js";
import { newAttempt, saveAttempt, SIGN_ON_PATH, takeAttempt } from "../sign-on/attempts.js";
import type { Provider } from "../sign-on/provider.js";
import { sendLoginForm } from "./login.js";

const CALLBACK_PATH = `${SIGN_ON_PATH}/callback`;

export function signOnPages(app: App, web: WebContext): void {
  const { hub } = web;
  const config = { access: "public" as const };
  const failures = new Lockout(() => hub.site.config.web, "sign-on address", hub.cluster?.membership);
  let provider: Provider | undefined;

  /** Failures by nobody in particular. They lock nobody out, and one address can add only so many to the audit trail. */
  async function recordFailure({ ip }: FastifyRequest, cause: string): Promise<void> {
    hub.logins.web.failed++;
    if (failures.isLockedOut(ip)) return;
    failures.recordFailure(ip);
    hub.log.warn({ address: ip, cause }, "a single sign-on failed");
    await audit({ web, actor: "sso:(unknown)" }, "login-failed", `From ${ip}, by single sign-on. ${cause}`);
  }

  /** A site without single sign-on never loads the library. */
  async function ask<Answer>(
    request: FastifyRequest,
    failure: HttpError,
    question: (provider: Provider) => Promise<Answer>,
  ): Promise<Answer> {
    const { causeOf, Provider } = await import("../sign-on/provider.js");
    try {
      return await question((provider ??= new Provider(hub)));
    } catch (error) {
      await recordFailure(request, masked(causeOf(error)));
      throw failure;
    }
  }

  /** Redirects to where `work` says. If it fails, the log-in page says why. */
  async function step(
    reply: FastifyReply,
    next: string,
    work: (oidc: Oidc, callback: URL) => Promise<string>,
  ): Promise<FastifyReply> {
    await web.refresh();
    const { oidc, url } = hub.site.config.web;
    if (!oidc) throw notFound();
    try {
      requireHttps(reply.request);
      return await reply.redirect(await work(oidc, new URL(CALLBACK_PATH, url)), 303);
    } catch (error) {
      if (!(error instanceof HttpError)) throw error;
      return sendLoginForm(reply.code(error.statusCode), web, { next, problem: error.message });
    }
  }

  // A link leads here, and not a form, since `form-action 'self'` also stops a form's redirect to the provider.
  app.get(SIGN_ON_PATH, { config, schema: { querystring: z.object({ next: returnPath }) } }, (request, reply) =>
    step(reply, request.query.next, async (oidc, callback) => {
      const attempt = newAttempt(request.query.next);
      const failure = new HttpError(503, "Single sign-on is not available. Try again later, or use a local account.");
      const to = await ask(request, failure, (provider) => provider.authorizationUrl(oidc, callback.href, attempt));
      saveAttempt(reply, hub.site.keyring, attempt);
      return to.href;
    }),
  );

  const querystring = z.object({ state: z.string().catch(""), error: z.string().catch("") });
  app.get(CALLBACK_PATH, { config, schema: { querystring } }, (request, reply) => {
    const attempt = takeAttempt(reply, hub.site.keyring, request.query.state);
    return step(reply, attempt?.next ?? "/", async (oidc, callback) => {
      if (!attempt) {
        await recordFailure(request, "The state is not that of a sign-on that this browser has open.");
        throw new HttpError(
          400,
          "This sign-on has expired, or began in another browser. Allow cookies, and try again.",
        );
      }
      callback.search = new URL(request.url, callback).search;
      const failure = request.query.error
        ? new HttpError(403, "The provider did not sign you on. Try again, or ask the hub's operators.")
        : new HttpError(502, "The provider's answer could not be verified. Try again. The audit trail has the cause.");
      const claims = await ask(request, failure, (provider) => provider.claimsOf(oidc, callback, attempt));
      reply.setCookie(SESSION_COOKIE, await admit(web, oidc, claims, request.ip), cookieOptions(request));
      return attempt.next;
    });
  });
}
