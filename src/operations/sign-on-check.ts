import type { Config } from "../config/schema.js";
import type { Site } from "../site/site.js";
import type { Db } from "../store/tables.js";
import type { Observation } from "./check.js";

export function hasSignOnSettings({ web, partners }: Config): boolean {
  const isMapped = [...partners.values()].some(({ signOnValues }) => signOnValues.length > 0);
  return web.oidc !== undefined || web.requireSecondFactor || isMapped;
}

/** It does not contact the provider. */
export async function checkSignOn({ config, keyring }: Site, db: Db): Promise<Observation> {
  const { oidc, requireSecondFactor } = config.web;
  const local = await db.selectFrom("users").selectAll().where("sign_on", "is", null).orderBy("name").execute();
  const warnings = mappingWarnings(config);
  if (oidc && !local.some(({ role }) => role === "operator"))
    warnings.push("No local operator can log in while the provider is down. Add one with batchdock user add.");
  const unready = requireSecondFactor ? local.filter(({ totp }) => keyring.unseal(totp) === null) : [];
  if (unready.length > 0) {
    const names = unready.map(({ name }) => name).join(", ");
    warnings.push(`These have no second factor yet, and whoever has their password can set one up: ${names}.`);
  }
  if (warnings.length > 0) return { warning: warnings.join(" ") };
  return [oidc && `The provider is ${oidc.issuer}.`, requireSecondFactor && "Every user needs a second factor."]
    .filter(Boolean)
    .join(" ");
}

function mappingWarnings({ web: { oidc }, partners }: Config): string[] {
  const mapped = [...partners.values()].flatMap(({ id, signOnValues }) =>
    [...new Set(signOnValues)].map((value) => ({ owner: id, value })),
  );
  if (!oidc) return mapped.length > 0 ? ["signOnValues has no effect without web.oidc."] : [];
  const staff = (["operator", "auditor"] as const).flatMap((owner) =>
    oidc.roles[owner].map((value) => ({ owner, value })),
  );
  if (mapped.length + staff.length === 0)
    return ["Nobody can sign on. Set web.oidc.roles, or a partner's signOnValues."];
  const inOneClaim = (oidc.partnerClaim ?? oidc.roleClaim) === oidc.roleClaim ? [...staff, ...mapped] : mapped;
  return [...new Set(mapped.map(({ value }) => value))].flatMap((value) => {
    const owners = inOneClaim.filter((one) => one.value === value).map(({ owner }) => owner);
    return owners.length > 1 ? `Nobody with "${value}" can sign on, since it maps to ${owners.join(" and ")}.` : [];
  });
}
