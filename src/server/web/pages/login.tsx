import type { FastifyReply, FastifyRequest } from "fastify";
import { z } from "zod";
import { isSuspendedPartner } from "../../../config/suspension.js";
import { isSameSecret, randomSecret, secretHash } from "../../../site/accounts/secrets.js";
import { closeSession, openSession } from "../sessions.js";
import { cookieOptions, SESSION_COOKIE, UNDONE_COOKIE, PARTNER_SUSPENDED } from "../access.js";
import { once } from "../once.js";
import { returnPath } from "../return-path.js";
import { SignIn } from "../sign-in.js";
import { EVERYONE, HttpError, type App, type WebContext } from "../request-context.js";
import { SIGN_ON_PATH } from "../sign-on/attempts.js";
import { hrefOf } from "./controls.js";
import { sendPage } from "./frame.js";
import { Card, Note } from "./parts.js";

/** Before there is a session, the form's CSRF token is held in a separate cookie. */
const LOGIN_COOKIE = "batchdock_login";

const text = z.string().catch("");

export function loginPages(app: App, web: WebContext): void {
  const signIn = new SignIn(web);
  const config = { access: "public" as const };

  app.get(
    "/login",
    { config, schema: { querystring: z.object({ next: returnPath }) } },
    async ({ query, cookies }, reply) => {
      await web.refresh();
      if (!cookies[UNDONE_COOKIE]) return sendLoginForm(reply, web, query);
      const problem = "Your session had ended, so nothing was done. Log in, and try again.";
      return sendLoginForm(reply.clearCookie(UNDONE_COOKIE, cookieOptions(reply.request)), web, { ...query, problem });
    },
  );

  app.post(
    "/login",
    { config, schema: { body: z.object({ name: text, password: text, code: text, csrf: text, next: returnPath }) } },
    async (request, reply) => {
      const { body, cookies } = request;
      if (body.csrf === "" || !isSameSecret(body.csrf, cookies[LOGIN_COOKIE] ?? "")) {
        return sendLoginForm(reply.code(403), web, {
          ...body,
          problem: "The form has expired. Check that cookies are allowed, and try again.",
        });
      }
      await web.refresh();
      try {
        return await reply
          .setCookie(SESSION_COOKIE, await logIn(web, signIn, request, body), cookieOptions(request))
          .redirect(body.next, 303);
      } catch (error) {
        if (!(error instanceof HttpError)) throw error;
        return sendLoginForm(reply.code(error.statusCode), web, { ...body, problem: error.message });
      }
    },
  );

  app.post("/logout", { config: { access: EVERYONE } }, async (request, reply) => {
    await closeSession(web.store, request.context.session?.secret ?? "");
    return reply.clearCookie(SESSION_COOKIE, cookieOptions(request)).redirect("/login", 303);
  });
}

/**
 * Returns the session's secret. A code works once, so a repeat of the form gets the session that the first opened. If
 * that has ended meanwhile, it stays ended.
 */
async function logIn(
  web: WebContext,
  signIn: SignIn,
  request: FastifyRequest,
  given: { name: string; password: string; code: string },
): Promise<string> {
  const { config, keyring } = web.hub.site;
  const formId = request.formId ?? randomSecret();
  const secret = keyring.lookupHash(`session ${formId}`);
  await once(
    web,
    { id: keyring.lookupHash(`login ${formId}`), group: `login/${secretHash(formId).charAt(0)}` },
    async () => {
      const user = await signIn.attempt(request, given);
      if (!user) throw new HttpError(401, "The name, the password or the code is wrong.");
      if (user.partner !== null && !config.partners.has(user.partner))
        throw new HttpError(403, "This account's partner is no longer on this hub.");
      if (isSuspendedPartner(config, user.partner)) throw new HttpError(403, PARTNER_SUSPENDED);
      await openSession(web.store, user, secret, config.web);
      return "logged in";
    },
  );
  return secret;
}

export function sendLoginForm(
  reply: FastifyReply,
  { hub }: WebContext,
  { next, name, problem }: { next: string; name?: string; problem?: string },
): FastifyReply {
  const { oidc, url } = hub.site.config.web;
  const csrf = reply.request.cookies[LOGIN_COOKIE] || randomSecret();
  return sendPage(reply.setCookie(LOGIN_COOKIE, csrf, cookieOptions(reply.request)), {
    title: "Log in",
    children: (
      <>
        {problem && <Note tone="bad">{problem}</Note>}
        {oidc && (
          <Card>
            {/* By web.url, where the provider sends the browser back to, so that its cookie is found there. */}
            <a class="button primary" href={new URL(hrefOf(SIGN_ON_PATH, { next }), url).href}>
              Continue with {oidc.label}
            </a>
          </Card>
        )}
        <Card title={oidc && "Local account"}>
          <form class="stack" method="post" action="/login">
            <input type="hidden" name="csrf" value={csrf} />
            <input type="hidden" name="form" value={randomSecret()} />
            <input type="hidden" name="next" value={next} />
            <label>
              Name
              <input
                name="name"
                value={name}
                autocomplete="username"
                autocapitalize="none"
                required
                autofocus={!oidc}
              />
            </label>
            <label>
              Password
              <input name="password" type="password" autocomplete="current-password" required />
            </label>
            <label>
              <span>
                Code <small>from your authenticator app, if you have set one up</small>
              </span>
              <input name="code" inputmode="numeric" autocomplete="one-time-code" />
            </label>
            <button class={oidc ? undefined : "primary"}>Log in</button>
          </form>
        </Card>
        <p class="soft">
          The hub's operators create accounts with <code>batchdock user add</code>.
        </p>
      </>
    ),
  });
}
