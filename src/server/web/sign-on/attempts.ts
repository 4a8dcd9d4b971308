// Between leaving for the provider and coming back, an attempt is kept in a sealed cookie. That binds it to the
// browser, lets it end on any node, and makes the hub store nothing for a stranger.
import type { FastifyReply } from "fastify";
import type { Keyring } from "../../../crypto/keyring.js";
import { randomSecret, secretHash } from "../../../site/accounts/secrets.js";
import { cookieOptions } from "../access.js";
import type { Checks } from "./provider.js";

export const SIGN_ON_PATH = "/login/sso";

const COOKIE_PREFIX = "batchdock_sso_";
const ATTEMPT_SECONDS = 900;
/** These two keep a cookie, and all of them together, within what browsers and proxies accept. */
const MAX_ATTEMPTS = 4;
const MAX_NEXT_LENGTH = 800;

export interface Attempt extends Checks {
  next: string;
  expires: number;
}

export function newAttempt(next: string): Attempt {
  return {
    state: randomSecret(),
    nonce: randomSecret(),
    verifier: randomSecret(),
    next: next.length > MAX_NEXT_LENGTH ? "/" : next,
    expires: Date.now() + ATTEMPT_SECONDS * 1000,
  };
}

/** Each attempt has a cookie of its own, so that two tabs can sign on at once. */
const cookieOf = (state: string): string => COOKIE_PREFIX + secretHash(state).slice(0, 12);

const optionsFor = ({ request }: FastifyReply): object => ({ ...cookieOptions(request), path: SIGN_ON_PATH });

export function saveAttempt(reply: FastifyReply, keyring: Keyring, attempt: Attempt): void {
  // Browsers send the oldest first.
  const earlier = Object.keys(reply.request.cookies).filter((name) => /^batchdock_sso_\w+$/.test(name));
  for (const name of earlier.slice(0, 1 - MAX_ATTEMPTS)) reply.clearCookie(name, optionsFor(reply));
  const sealed = keyring.seal(attempt).toString("base64url");
  reply.setCookie(cookieOf(attempt.state), sealed, { ...optionsFor(reply), maxAge: ATTEMPT_SECONDS });
}

/** Returns the attempt that this browser began with that state, if it has not expired, and removes it. */
export function takeAttempt(reply: FastifyReply, keyring: Keyring, state: string): Attempt | undefined {
  const sealed = reply.request.cookies[cookieOf(state)];
  if (!sealed) return undefined;
  reply.clearCookie(cookieOf(state), optionsFor(reply));
  try {
    const attempt = keyring.unseal(Buffer.from(sealed, "base64url")) as Attempt;
    return attempt.state === state && attempt.expires > Date.now() ? attempt : undefined;
  } catch {
    // It was altered, or its key has been retired.
    return undefined;
  }
}
