import type { FastifyReply } from "fastify";
import { z } from "zod";
import { isSameSecret, randomSecret } from "../../../site/accounts/secrets.js";
import { closeSession, openSession } from "../sessions.js";
import { cookieOptions, SESSION_COOKIE } from "../access.js";
import { SignIn } from "../sign-in.js";
import { EVERYONE, type App, type WebContext } from "../request-context.js";
import { sendPage } from "./frame.js";
import { Card, Note } from "./parts.js";

/** Before there is a session, the form's CSRF token is held in a separate cookie. */
const LOGIN_COOKIE = "batchdock_login";

/** Only a path on this server, so that a link to the log-in page cannot lead elsewhere. */
const next = z
  .string()
  .regex(/^\/(?![/\\])[!-~]*$/)
  .catch("/");
const text = z.string().catch("");

export function loginPages(app: App, web: WebContext): void {
  const signIn = new SignIn(web);
  const config = { access: "public" as const };

  app.get("/login", { config, schema: { querystring: z.object({ next }) } }, ({ query }, reply) =>
    sendForm(reply, query),
  );

  app.post(
    "/login",
    { config, schema: { body: z.object({ name: text, password: text, code: text, csrf: text, next }) } },
    async (request, reply) => {
      const { body, cookies } = request;
      if (body.csrf === "" || !isSameSecret(body.csrf, cookies[LOGIN_COOKIE] ?? "")) {
        return sendForm(reply.code(403), {
          ...body,
          problem: "The form has expired. Check that cookies are allowed, and try again.",
        });
      }
      await web.refresh();
      const user = await signIn.attempt(request, body);
      if (!user) return sendForm(reply.code(401), { ...body, problem: "The name, the password or the code is wrong." });
      const { site } = web.hub;
      if (user.partner !== null && !site.config.partners.has(user.partner)) {
        return sendForm(reply.code(403), { ...body, problem: "This account's partner is no longer on this hub." });
      }
      return reply
        .setCookie(SESSION_COOKIE, await openSession(web.store, user, site.config.web), cookieOptions(request))
        .redirect(body.next, 303);
    },
  );

  app.post("/logout", { config: { access: EVERYONE } }, async (request, reply) => {
    await closeSession(web.store, request.context.session?.secret ?? "");
    return reply.clearCookie(SESSION_COOKIE, cookieOptions(request)).redirect("/login", 303);
  });
}

function sendForm(
  reply: FastifyReply,
  { next, name, problem }: { next: string; name?: string; problem?: string },
): FastifyReply {
  const csrf = reply.request.cookies[LOGIN_COOKIE] || randomSecret();
  return sendPage(reply.setCookie(LOGIN_COOKIE, csrf, cookieOptions(reply.request)), {
    title: "Log in",
    children: (
      <>
        {problem && <Note tone="bad">{problem}</Note>}
        <Card>
          <form class="stack" method="post" action="/login">
            <input type="hidden" name="csrf" value={csrf} />
            <input type="hidden" name="next" value={next} />
            <label>
              Name
              <input name="name" value={name} autocomplete="username" autocapitalize="none" required autofocus />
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
            <button class="primary">Log in</button>
          </form>
        </Card>
        <p class="soft">
          The hub's operators create accounts with <code>batchdock user add</code>.
        </p>
      </>
    ),
  });
}
