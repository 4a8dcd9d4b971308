import type { z } from "zod";
import * as value from "./values.js";

const { choice, list, section, text, wholeNumber } = value;

export const oidc = section({
  issuer: value.serviceUrl.refine(
    (given) => !/[?#]|\/\.well-known\//.test(given),
    "Give the issuer itself, without /.well-known/openid-configuration or a query.",
  ),
  clientId: text,
  /** Without it, the hub is a public client, which PKCE alone protects. */
  clientSecret: value.secret.optional(),
  clientAuth: choice("basic", "post").default("basic"),
  /** Asked for beside `openid`. */
  scopes: list(text).default(["profile", "email"]),
  /** On the log-in page's button. */
  label: text.default("single sign-on"),
  nameClaim: text.default("preferred_username"),
  roleClaim: text.default("groups"),
  /** The values of `roleClaim` that give each role. If `partner` has any, a partner's user needs one of them too. */
  roles: section({ operator: list(text), auditor: list(text), partner: list(text) }),
  /** Compared with each partner's `signOnValues`. The default is `roleClaim`. */
  partnerClaim: text.optional(),
  /** Any one of these values in the ID token proves a second factor. */
  secondFactor: section({ amr: list(text), acr: list(text) })
    .refine(({ amr, acr }) => amr.length + acr.length > 0, "Give amr or acr, such as { amr: [mfa] }.")
    .optional(),
  /** The provider must have checked the person's credentials this recently. */
  maxAgeMinutes: wholeNumber(1, 43_200).optional(),
}).refine(({ roles }) => {
  const values = Object.values(roles).flatMap((ofRole) => [...new Set(ofRole)]);
  return new Set(values).size === values.length;
}, "List each value under one role only. Nobody who has two roles can sign on.");

export type Oidc = z.infer<typeof oidc>;
