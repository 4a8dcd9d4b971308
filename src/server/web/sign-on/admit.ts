import type { Oidc } from "../../../config/sign-on.js";
import { isSuspendedPartner } from "../../../config/suspension.js";
import { randomSecret } from "../../../site/accounts/secrets.js";
import {
  accountNameOf,
  grantsOf,
  identityOf,
  lacksSecondFactor,
  signOnActor,
  valuesOf,
  type Claims,
  type Grant,
} from "../../../site/accounts/sign-on.js";
import { auditEntry } from "../../../store/audit.js";
import { PARTNER_SUSPENDED } from "../access.js";
import { HttpError, type WebContext } from "../request-context.js";
import { newSession } from "../sessions.js";

const describe = ({ role, partner }: Grant): string => (partner ? `for the partner ${partner}` : `as ${role}`);

/**
 * Opens a session for someone whom the provider has vouched for, and returns its secret. A refusal tells the person
 * what to do. Its details may name other partners, so they go to the audit trail alone.
 */
export async function admit(
  { hub, store }: WebContext,
  oidc: Oidc,
  claims: Claims & { iss: string; sub: string },
  address: string,
): Promise<string> {
  const { config } = hub.site;
  const [name, identity] = [accountNameOf(claims.iss, claims.sub), identityOf(claims, oidc, config)];
  const entry = (action: string, detail: string): ReturnType<typeof auditEntry> =>
    auditEntry(signOnActor(name, identity), action, `From ${address}, by single sign-on${detail}`);
  const refuse = async (message: string, detail: string, { endsAccount = false } = {}): Promise<never> => {
    hub.logins.web.failed++;
    const account = endsAccount ? ({ kind: "end-user", name } as const) : undefined;
    await store.write({ account, audit: entry("login-failed", `. ${detail}`) });
    throw new HttpError(403, `The provider knows you as ${identity.person}. ${message}`);
  };

  const grants = grantsOf(identity, oidc, config);
  const [grant] = grants;
  if (!grant) {
    const message = "You have no role on this hub. Ask its operators for one.";
    return refuse(message, whyNoRole(claims, oidc), { endsAccount: true });
  }
  if (grants.length > 1) {
    const message = "You have more than one role on this hub, and may have only one. Ask its operators.";
    return refuse(message, `The claims give several roles: ${grants.map(describe).join(", ")}.`, { endsAccount: true });
  }
  if (lacksSecondFactor(identity, config)) {
    const seen = ["amr", "acr"].map((claim) => `${claim} is ${JSON.stringify(valuesOf(claims, claim)).slice(0, 200)}`);
    const message = "This hub needs a second factor. Sign out at the provider, and sign on again with one.";
    return refuse(message, `No second factor: ${seen.join(", and ")}.`);
  }
  if (isSuspendedPartner(config, grant.partner)) return refuse(PARTNER_SUSPENDED, `${grant.partner} is suspended.`);

  const secret = randomSecret();
  const session = newSession(name, secret, config.web);
  const user = { name, ...grant, sign_on: JSON.stringify(identity) };
  const totp = hub.site.keyring.seal(null).toString("base64");
  await store.write({
    account: { kind: "sign-on", user, totp, session },
    audit: entry("login", `, ${describe(grant)}.`),
  });
  hub.logins.web.succeeded++;
  return secret;
}

function whyNoRole(claims: Claims, { roleClaim, partnerClaim = roleClaim }: Oidc): string {
  const seen = [...new Set([roleClaim, partnerClaim])].map((name) => {
    const { length } = valuesOf(claims, name);
    if (length > 0) return `The claim ${name} has ${length} ${length === 1 ? "value" : "values"}.`;
    // As Microsoft Entra does for someone in very many groups.
    return valuesOf(claims, `_claim_names.${name}`).length > 0
      ? `The provider sent a reference in place of the claim ${name}, and the hub does not follow it.`
      : `The provider sent no claim ${name}.`;
  });
  return `No role is mapped. ${seen.join(" ")}`;
}
