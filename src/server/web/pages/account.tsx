import type { FastifyReply } from "fastify";
import type { VNode } from "preact";
import { encode } from "uqr";
import { z } from "zod";
import type { UserValues } from "../../../site/accounts/changes.js";
import { hashPassword, isPassword, MIN_PASSWORD, secretHash } from "../../../site/accounts/secrets.js";
import { totpSecretFrom, totpStepOf, totpUri } from "../../../site/accounts/totp.js";
import { auditEntry } from "../../../store/audit.js";
import { UserError } from "../../../system/errors.js";
import { hasTotp, mustSetUpTotp } from "../access.js";
import { submitForm } from "../forms.js";
import { returnPath } from "../return-path.js";
import { EVERYONE, type App, type RequestContext } from "../request-context.js";
import { sendPage } from "./frame.js";
import { Csrf, hrefOf } from "./controls.js";
import { Card, Note } from "./parts.js";
import { TimeZoneCard } from "./time-zone.js";

const SAVED = "Your other sessions have ended.";
const AT_PROVIDER = "You use single sign-on. Your password and second factor are changed at the provider.";

const accountPath = (next: string): string => hrefOf("/account", { next: next === "/" ? null : next });

export function accountPages(app: App): void {
  const config = { access: EVERYONE };
  app.get(
    "/account",
    { config, schema: { querystring: z.object({ next: returnPath }) } },
    ({ context, query }, reply) => sendAccount(reply, context, query.next),
  );

  const change = z.object({ current: z.string(), wanted: z.string(), again: z.string(), next: returnPath });
  app.post("/account/password", { config, schema: { body: change } }, ({ context, body }, reply) => {
    const { current, wanted, again, next } = body;
    return submitForm(reply, accountPath(next), async () => {
      requireLocalUser(context);
      if (wanted !== again) throw new UserError("The two new passwords do not match.");
      if (wanted.length < MIN_PASSWORD || wanted === current)
        throw new UserError(`Choose another password, of at least ${MIN_PASSWORD} characters.`);
      if (!(await isPassword(current, context.session?.user.password_hash)))
        throw new UserError("The current password is wrong.");
      const values = { password_hash: await hashPassword(wanted), must_change: 0 };
      await changeUser(context, values, "Changed their password.");
      const onward = mustSetUpTotp(context) ? accountPath(next) : next;
      const to = context.session?.user.must_change ? onward : "/account";
      return { tone: "good", text: `Your password is changed. ${SAVED}`, to };
    });
  });

  const enrolment = z.object({
    secret: z.string().regex(/^[A-Z2-7]{32}$/),
    code: z.string(),
    current: z.string(),
    next: returnPath,
  });
  app.post("/account/totp", { config, schema: { body: enrolment } }, ({ context, body }, reply) =>
    submitForm(reply, accountPath(body.next), async () => {
      requireLocalUser(context);
      if (hasTotp(context)) throw new UserError("You already have a second factor.");
      const step = totpStepOf(body.secret, body.code);
      if (step === undefined || !(await isPassword(body.current, context.session?.user.password_hash)))
        throw new UserError("The code or the password is wrong.");
      const totp = Buffer.from(context.keyring.seal(body.secret)).toString("base64");
      await changeUser(context, { totp, totp_step: step }, "Set up a second factor.");
      return {
        tone: "good",
        text: `Your second factor is on. ${SAVED}`,
        to: mustSetUpTotp(context) ? body.next : "/account",
      };
    }),
  );
}

/** The same throughout a session, so that a code that was scanned before a reload still works. */
function offeredSecret({ session, keyring }: RequestContext): string {
  return totpSecretFrom(keyring.lookupHash(`second factor ${session?.secret ?? ""}`));
}

function requireLocalUser({ person }: RequestContext): void {
  if (person !== undefined) throw new UserError(AT_PROVIDER);
}

/** Also ends the user's other sessions, in case one of them was stolen. */
async function changeUser(
  { web, name, actor, session }: RequestContext,
  values: UserValues,
  detail: string,
): Promise<void> {
  const [passwordHash, keptSession] = [session?.user.password_hash ?? "", secretHash(session?.secret ?? "")];
  const account = { kind: "change-user", name, passwordHash, values, keptSession } as const;
  if (!(await web.store.write({ account, audit: auditEntry(actor, "account", detail) })))
    throw new UserError("Your password was changed in the meantime. Log in again.");
}

function sendAccount(reply: FastifyReply, context: RequestContext, next: string): FastifyReply {
  const mustChange = Boolean(context.session?.user.must_change);
  const mustEnrol = !mustChange && mustSetUpTotp(context);
  const isLocal = context.person === undefined;
  return sendPage(reply, {
    title: "Your account",
    lead: `${context.person ?? context.name}, ${context.partner ? `for ${context.partner.id}` : context.role}`,
    children: (
      <>
        {mustChange && (
          <Note tone="warn">You logged in with a one-time password. Choose a new password to continue.</Note>
        )}
        {mustEnrol && <Note tone="warn">This hub needs a second factor. Set one up to continue.</Note>}
        <div class="columns">
          {!isLocal && (
            <Card title="Single sign-on">
              <p>{AT_PROVIDER}</p>
            </Card>
          )}
          {isLocal && !mustEnrol && (
            <Card title="Password">
              <form class="stack" method="post" action="/account/password">
                <Csrf context={context} />
                <input type="hidden" name="next" value={next} />
                <UserName context={context} />
                <Password label="Current password" name="current" />
                <Password label={`New password (at least ${MIN_PASSWORD} characters)`} name="wanted" isNew />
                <Password label="New password again" name="again" isNew />
                <button class="primary">Change password</button>
              </form>
            </Card>
          )}
          {isLocal && !mustChange && (
            <Card title="Second factor">
              {hasTotp(context) ? (
                <p>
                  You log in with a code from your authenticator app. If you lose it, an operator can reset your
                  account.
                </p>
              ) : (
                <Enrolment context={context} secret={offeredSecret(context)} next={next} />
              )}
            </Card>
          )}
          {!mustChange && !mustEnrol && <TimeZoneCard context={context} />}
        </div>
      </>
    ),
  });
}

/** Tells a password manager whose password it is. */
function UserName({ context }: { context: RequestContext }): VNode {
  return <input name="name" value={context.name} autocomplete="username" hidden />;
}

function Password({ label, name, isNew }: { label: string; name: string; isNew?: boolean }): VNode {
  return (
    <label>
      {label}
      <input type="password" name={name} autocomplete={isNew ? "new-password" : "current-password"} required />
    </label>
  );
}

function Enrolment({ context, secret, next }: { context: RequestContext; secret: string; next: string }): VNode {
  const { size, data } = encode(totpUri(secret, context.name), { border: 3 });
  const squares = data.flatMap((row, y) => row.map((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : ""))).join("");
  return (
    <form class="stack" method="post" action="/account/totp">
      <Csrf context={context} />
      <input type="hidden" name="secret" value={secret} />
      <input type="hidden" name="next" value={next} />
      <p>
        Scan this with an authenticator app, or type in <code>{secret}</code>
      </p>
      <svg
        class="qr"
        viewBox={`0 0 ${size} ${size}`}
        role="img"
        aria-label="The same secret as a QR code"
        shape-rendering="crispEdges"
      >
        <rect width={size} height={size} fill="#fff" />
        <path d={squares} />
      </svg>
      <label>
        The code that the app shows
        <input name="code" inputmode="numeric" autocomplete="one-time-code" required />
      </label>
      <UserName context={context} />
      <Password label="Your password" name="current" />
      <button>Turn on</button>
    </form>
  );
}
