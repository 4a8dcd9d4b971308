// Who a provider's claims make someone. The answer is worked out again at every request, from the claims that counted
// at sign-on, so that a mapping which is taken out of the configuration ends its sessions at once.
import type { Config } from "../../config/schema.js";
import type { Oidc } from "../../config/sign-on.js";
import type { UserRow } from "../../store/tables.js";
import { secretHash } from "./secrets.js";

/** No local account can have it, since their names have no colon. */
const PREFIX = "sso:";

export type Claims = Record<string, unknown>;

/** What is kept of a sign-on, as JSON in `users.sign_on`. The lists have only the values that the hub has a use for. */
export interface Identity {
  /** The settings by which the claims were read. Under others, the same values would prove something else. */
  basis: string;
  /** For people to read. It can change, and need not be unique. */
  person: string;
  roleValues: string[];
  partnerValues: string[];
  hasSecondFactor: boolean;
}

export type Grant = Pick<UserRow, "role" | "partner">;

/** Only the issuer and the subject together are the same person for good. */
export function accountNameOf(issuer: string, subject: string): string {
  return PREFIX + secretHash(JSON.stringify([issuer, subject])).slice(0, 16);
}

export function storedIdentity({ sign_on }: Pick<UserRow, "sign_on">): Identity | undefined {
  return sign_on === null ? undefined : (JSON.parse(sign_on) as Identity);
}

/** As in `sso:ana@agency.example#0123456789abcdef`. */
export function signOnActor(accountName: string, { person }: Identity): string {
  return `${PREFIX}${person}#${accountName.slice(PREFIX.length)}`;
}

export function parseSignOnActor(actor: string): { person: string; id: string } | undefined {
  const [, person, id] = /^sso:(.*)#(\w+)$/.exec(actor) ?? [];
  return person && id ? { person, id } : undefined;
}

/** A claim's name may have dots of its own, as a URL does. Otherwise they lead into it, as in `realm_access.roles`. */
export function valuesOf(claims: Claims, name: string): string[] {
  const inside = (group: unknown, key: string): unknown => (group as Claims | null | undefined)?.[key];
  const found = claims[name] ?? name.split(".").reduce(inside, claims);
  return [found].flat().flatMap((one) => (typeof one === "string" || typeof one === "number" ? String(one) : []));
}

/** `amr` and `acr` in `claims` must be those of the ID token. */
export function identityOf(claims: Claims, oidc: Oidc, { partners }: Config): Identity {
  const among = (name: string, known: string[]): string[] =>
    [...new Set(valuesOf(claims, name))].filter((value) => known.includes(value)).sort();
  const ofPartners = [...partners.values()].flatMap(({ signOnValues }) => signOnValues);
  const { amr, acr } = oidc.secondFactor ?? { amr: ["mfa"], acr: [] };
  const names = [oidc.nameClaim, "email", "sub"].flatMap((name) => valuesOf(claims, name)).map(printable);
  return {
    basis: basisOf(oidc),
    person: names.find(Boolean) ?? "(no name)",
    roleValues: among(oidc.roleClaim, Object.values(oidc.roles).flat()),
    partnerValues: among(oidc.partnerClaim ?? oidc.roleClaim, ofPartners),
    hasSecondFactor: among("amr", amr).length + among("acr", acr).length > 0,
  };
}

function basisOf({ issuer, clientId, roleClaim, partnerClaim = roleClaim, secondFactor }: Oidc): string {
  return JSON.stringify({ issuer, clientId, roleClaim, partnerClaim, secondFactor });
}

function printable(name: string): string {
  const letters = Array.from(name.replace(/[\p{C}\s]+/gu, " ").trim());
  return letters.slice(0, 128).join("");
}

/** The roles that the identity maps to. Only someone with exactly one may sign on. */
export function grantsOf({ roleValues, partnerValues }: Identity, { roles }: Oidc, { partners }: Config): Grant[] {
  const has = (role: keyof typeof roles): boolean => roles[role].some((value) => roleValues.includes(value));
  const mayBePartner = roles.partner.length === 0 || has("partner");
  const own = [...partners.values()].filter(
    ({ signOnValues }) => mayBePartner && signOnValues.some((value) => partnerValues.includes(value)),
  );
  return [
    ...(["operator", "auditor"] as const).filter(has).map((role) => ({ role, partner: null })),
    ...own.map(({ id }) => ({ role: "partner" as const, partner: id })),
  ];
}

export function lacksSecondFactor({ hasSecondFactor }: Identity, { web }: Config): boolean {
  return !hasSecondFactor && (web.requireSecondFactor || web.oidc?.secondFactor !== undefined);
}

/** Whether today's configuration would give this user the same account. */
export function isStillGranted(user: Grant, identity: Identity, config: Config): boolean {
  const { oidc } = config.web;
  if (!oidc || basisOf(oidc) !== identity.basis || lacksSecondFactor(identity, config)) return false;
  const [grant, ...others] = grantsOf(identity, oidc, config);
  return others.length === 0 && grant?.role === user.role && grant.partner === user.partner;
}
