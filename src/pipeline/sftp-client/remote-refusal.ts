import { RetryableError } from "../../system/errors.js";

/** `unavailable` is a request that the server does not allow or does not know. */
export type RefusalKind = "missing" | "unavailable" | "failure";

/** The server answered, and said no. After any other error, nobody knows whether the request was carried out. */
export class RemoteRefusal extends RetryableError {
  constructor(
    message: string,
    readonly kind: RefusalKind,
  ) {
    super(message);
  }
}

/** How long unattended work leaves a server alone after a `PasswordRefused`. */
export const PASSWORD_PAUSE_MS = 30 * 60_000;

/** A log-in failed after the password was sent. Trying again soon could lock the account. */
export class PasswordRefused extends RetryableError {
  override get minWaitMs(): number {
    return PASSWORD_PAUSE_MS;
  }
}

/**
 * Returns the server's refusal, or `undefined` on success. Throws other errors, and refusals of another kind than
 * `only`.
 */
export async function refusalOf(request: Promise<unknown>, only?: RefusalKind): Promise<RemoteRefusal | undefined> {
  try {
    await request;
    return undefined;
  } catch (error) {
    if (error instanceof RemoteRefusal && error.kind === (only ?? error.kind)) return error;
    throw error;
  }
}
