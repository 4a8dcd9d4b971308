// The hub's side of OpenID Connect's code flow. openid-client checks the state, the nonce, the issuer, the audience,
// the expiry and the signature.
import * as client from "openid-client";
import type { Oidc } from "../../../config/sign-on.js";
import { valuesOf, type Claims } from "../../../site/accounts/sign-on.js";
import type { Site } from "../../../site/site.js";

const TIMEOUT_SECONDS = 10;
const METADATA_KEPT_MS = 3_600_000;

/** The secrets of one attempt, which the browser keeps meanwhile. */
export interface Checks {
  state: string;
  nonce: string;
  verifier: string;
}

/** Nothing is asked of the provider until someone signs on, so the hub starts and runs without it. */
export class Provider {
  private known?: { key: string; until: number; configuration: Promise<client.Configuration> };

  constructor(private readonly hub: { readonly site: Site }) {}

  async authorizationUrl(oidc: Oidc, redirectUri: string, { state, nonce, verifier }: Checks): Promise<URL> {
    const acr = oidc.secondFactor?.acr ?? [];
    return client.buildAuthorizationUrl(await this.configuration(oidc), {
      redirect_uri: redirectUri,
      scope: [...new Set(["openid", ...oidc.scopes])].join(" "),
      state,
      nonce,
      code_challenge: await client.calculatePKCECodeChallenge(verifier),
      code_challenge_method: "S256",
      ...(acr.length > 0 && { acr_values: acr.join(" ") }),
      ...(oidc.maxAgeMinutes && { max_age: String(oidc.maxAgeMinutes * 60) }),
    });
  }

  /** Redeems the code in `callback`. The tokens are not kept. */
  async claimsOf(oidc: Oidc, callback: URL, checks: Checks): Promise<Claims & { iss: string; sub: string }> {
    const configuration = await this.configuration(oidc);
    const tokens = await client.authorizationCodeGrant(configuration, callback, {
      expectedState: checks.state,
      expectedNonce: checks.nonce,
      pkceCodeVerifier: checks.verifier,
      maxAge: oidc.maxAgeMinutes && oidc.maxAgeMinutes * 60,
    });
    const claims = tokens.claims();
    if (!claims) throw new Error("The provider sent no ID token.");
    // Many providers keep the claims of a scope out of the ID token.
    const wanted = [oidc.nameClaim, oidc.roleClaim, oidc.partnerClaim ?? oidc.roleClaim];
    const isComplete = wanted.every((name) => valuesOf(claims, name).length > 0);
    if (isComplete || !configuration.serverMetadata().userinfo_endpoint) return claims;
    const more = await client.fetchUserInfo(configuration, tokens.access_token, claims.sub);
    // Only the ID token says how the person was authenticated this time.
    return { ...more, ...claims, amr: claims.amr, acr: claims.acr };
  }

  private configuration(oidc: Oidc): Promise<client.Configuration> {
    const secret = oidc.clientSecret && this.hub.site.keys.secret(oidc.clientSecret);
    const key = JSON.stringify([oidc, secret]);
    if (this.known?.key === key && this.known.until > performance.now()) return this.known.configuration;
    const known = { key, until: performance.now() + METADATA_KEPT_MS, configuration: discover(oidc, secret) };
    known.configuration.catch(() => (known.until = 0));
    this.known = known;
    return known.configuration;
  }
}

function discover({ issuer, clientId, clientAuth }: Oidc, secret: string | undefined): Promise<client.Configuration> {
  const url = new URL(issuer);
  const withSecret = clientAuth === "basic" ? client.ClientSecretBasic : client.ClientSecretPost;
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- The settings allow http on loopback alone.
  const onLoopback = url.protocol === "http:" ? [client.allowInsecureRequests] : [];
  return client.discovery(url, clientId, undefined, secret ? withSecret(secret) : client.None(), {
    timeout: TIMEOUT_SECONDS,
    execute: [client.enableNonRepudiationChecks, ...onLoopback],
  });
}

/** The library's own message is general, and its causes say which check failed. None of them has a token. */
export function causeOf(error: unknown): string {
  const parts: unknown[] = [];
  for (let next = error; next instanceof Error; next = next.cause) {
    parts.push(next.message);
    if (next instanceof client.ResponseBodyError || next instanceof client.AuthorizationResponseError)
      parts.push(next.error, next.error_description);
    if (next instanceof client.WWWAuthenticateChallengeError) parts.push(next.cause[0]?.parameters.error);
    if (next.cause instanceof Response) parts.push(`HTTP ${next.cause.status}`);
  }
  return [...new Set(parts.filter(Boolean))].join(": ").replace(/\p{C}/gu, " ").slice(0, 400);
}
