// Authentication and authorization. The server fails to start if a route does not declare who may use it.
import type { FastifyRequest } from "fastify";
import { isSameSecret, secretHash } from "../../site/accounts/secrets.js";
import { isStillGranted, signOnActor, storedIdentity } from "../../site/accounts/sign-on.js";
import { detour } from "./return-path.js";
import { tokenOf, touchSession, userOfSession } from "./sessions.js";
import type { TokenRow, UserRow } from "../../store/tables.js";
import { HttpError, requireRole, type App, type RequestContext, type WebContext } from "./request-context.js";

export const SESSION_COOKIE = "batchdock_session";
/** Tells the log-in page that a form came after its session had ended. */
export const UNDONE_COOKIE = "batchdock_undone";
export const PARTNER_SUSPENDED = "This account's partner is suspended. Ask the hub's operators.";

export function isApiRequest({ url }: FastifyRequest): boolean {
  return url.startsWith("/api/") || url.startsWith("/metrics");
}

export function cookieOptions(request: FastifyRequest): {
  path: string;
  httpOnly: true;
  sameSite: "lax";
  secure: boolean;
} {
  // Lax, so that a link in a mail finds the session. Every change also needs the session's CSRF token.
  return { path: "/", httpOnly: true, sameSite: "lax", secure: request.protocol === "https" };
}

export function requireCsrf({ session }: RequestContext, given: unknown): void {
  if (session && !(typeof given === "string" && isSameSecret(given, session.csrf))) {
    throw new HttpError(403, "The form does not belong to this session. Reload the page and try again.");
  }
}

export function hasTotp({ session, keyring }: RequestContext): boolean {
  return session !== undefined && keyring.unseal(session.user.totp) !== null;
}

/** The provider's users have proved theirs at sign-on. */
export function mustSetUpTotp(context: RequestContext): boolean {
  return context.config.web.requireSecondFactor && context.session?.user.sign_on === null && !hasTotp(context);
}

/** What a user must do on their account page before anything else. */
function firstStepOf(context: RequestContext): { form: string; message: string } | undefined {
  if (context.session?.user.must_change)
    return { form: "/account/password", message: "Change the one-time password first." };
  return mustSetUpTotp(context) ? { form: "/account/totp", message: "Set up a second factor first." } : undefined;
}

export function guardRoutes(app: App, web: WebContext): void {
  app.decorateRequest("context");
  app.addHook("onRoute", ({ url, config }) => {
    if (!config?.access) throw new Error(`The route ${url} does not say who may use it.`);
  });

  app.addHook("onRequest", async (request, reply) => {
    const { access } = request.routeOptions.config;
    if (access === "public") return;
    const context = await contextOf(request, web);
    if (!context) {
      if (isApiRequest(request)) throw new HttpError(401, "Send a token, as Authorization: Bearer TOKEN.");
      if (request.method !== "GET" && request.url !== "/logout")
        reply.setCookie(UNDONE_COOKIE, "yes", { ...cookieOptions(request), maxAge: 60 });
      return reply.redirect(detour("/login", request), 303);
    }
    request.context = context;
    if (access) requireRole(context, access);
    if (isApiRequest(request) && request.method !== "GET") requireCsrf(context, request.headers["x-csrf-token"]);
    const step = firstStepOf(context);
    if (!step || ["/account", step.form, "/logout"].includes(request.routeOptions.url ?? "")) return;
    if (isApiRequest(request)) throw new HttpError(403, step.message);
    return reply.redirect(detour("/account", request), 303);
  });

  app.addHook("preValidation", (request, _reply, done) => {
    const { access, readsOwnForm } = request.routeOptions.config;
    const isForm = request.method !== "GET" && access !== "public" && !isApiRequest(request) && !readsOwnForm;
    if (isForm) requireCsrf(request.context, (request.body as { csrf?: unknown } | null | undefined)?.csrf);
    done();
  });
}

declare module "fastify" {
  interface FastifyContextConfig {
    /** The handler streams a multipart form, and checks its CSRF token itself. */
    readsOwnForm?: boolean;
  }
}

async function contextOf(request: FastifyRequest, web: WebContext): Promise<RequestContext | undefined> {
  await web.refresh();
  const { hub, store } = web;
  const { db } = store;
  const { config, keyring } = hub.site;
  const contextAs = (
    account: UserRow | TokenRow,
    kind: string,
    session?: RequestContext["session"],
  ): RequestContext | undefined => {
    const partner = account.partner === null ? undefined : config.partners.get(account.partner);
    if (account.role === "partner" && !partner) return undefined;
    // A person is sent to the log-in page, which says the same.
    if (partner?.suspended && session) return undefined;
    if (partner?.suspended) throw new HttpError(403, PARTNER_SUSPENDED);
    const identity = session && storedIdentity(session.user);
    if (identity && !isStillGranted(account, identity, config)) return undefined;
    return {
      web,
      db,
      config,
      keyring,
      now: hub.clock.now(),
      name: account.name,
      person: identity?.person,
      role: account.role,
      partner,
      zone: session?.user.time_zone ?? config.timeZone,
      actor: identity ? signOnActor(account.name, identity) : `${kind}:${account.name}`,
      session,
    };
  };

  const bearer = /^Bearer (\S+)$/i.exec(request.headers.authorization ?? "")?.[1];
  if (bearer) {
    const token = isApiRequest(request) ? await tokenOf(db, bearer) : undefined;
    return token && contextAs(token, "token");
  }
  const secret = request.url.startsWith("/metrics") ? undefined : request.cookies[SESSION_COOKIE];
  const user = secret ? await userOfSession(store, secret, config.web) : undefined;
  if (!secret || !user) return undefined;
  void touchSession(store, secret, user.seen_at).catch(() => undefined);
  return contextAs(user, "user", { secret, csrf: secretHash(`csrf ${secret}`), user });
}
