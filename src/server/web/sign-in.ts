import { isIP } from "node:net";
import type { FastifyRequest } from "fastify";
import { isPassword } from "../../site/accounts/secrets.js";
import { userNamed } from "./sessions.js";
import { totpStepOf } from "../../site/accounts/totp.js";
import { Lockout } from "../auth/lockout.js";
import { isAllowed } from "../auth/address-ranges.js";
import type { UserRow } from "../../store/tables.js";
import { KeyedQueue } from "../../system/keyed-queue.js";
import { audit, HttpError, type WebContext } from "./request-context.js";

/** A name may fail this many times more often than an address, so that one stranger cannot lock its owner out. */
const ADDRESSES_PER_NAME = 5;

export function requireHttps({ ip: address, protocol }: FastifyRequest): void {
  if (protocol !== "https" && !(isIP(address) && isAllowed(address, ["127.0.0.0/8", "::1"]))) {
    throw new HttpError(403, "Log in over HTTPS. A proxy must be in web.trustedProxies, and send X-Forwarded-Proto.");
  }
}

export class SignIn {
  private readonly byAddress: Lockout;
  private readonly byName: Lockout;
  /** One address's attempts run one at a time, so that parallel attempts cannot exceed its limit. */
  private readonly attempts = new KeyedQueue();
  /** So do one user's codes, since a locked database cannot say which came first. */
  private readonly codes = new KeyedQueue();

  constructor(private readonly web: WebContext) {
    const limits = (factor: number) => () => {
      const { failedLogins, failedLoginSeconds } = web.hub.site.config.web;
      return { failedLogins: failedLogins * factor, failedLoginSeconds };
    };
    this.byAddress = new Lockout(limits(1), "web address", web.hub.cluster?.membership);
    this.byName = new Lockout(limits(ADDRESSES_PER_NAME), "web name", web.hub.cluster?.membership);
  }

  /** Returns `undefined` without saying which part was wrong. */
  attempt(
    request: FastifyRequest,
    given: { name: string; password: string; code: string },
  ): Promise<UserRow | undefined> {
    const address = request.ip;
    requireHttps(request);
    const name = given.name.trim().toLowerCase().slice(0, 64);
    return this.attempts.run(address, async () => {
      if (this.byAddress.isLockedOut(address) || this.byName.isLockedOut(name))
        throw new HttpError(429, "There have been too many failed log-ins. Wait a few minutes, and try again.");
      const user = await userNamed(this.web.store, name);
      const isRight =
        (await isPassword(given.password, user?.password_hash)) &&
        user !== undefined &&
        (await this.hasRightCode(user, given.code));
      this.web.hub.logins.web[isRight ? "succeeded" : "failed"]++;
      if (!isRight)
        for (const [lockout, key] of [
          [this.byAddress, address],
          [this.byName, name],
        ] as const)
          lockout.recordFailure(key);
      // An unknown name is not logged, since it may be a password typed in the wrong field.
      await audit(
        { web: this.web, actor: `user:${user?.name ?? "(unknown)"}` },
        isRight ? "login" : "login-failed",
        `From ${address}.`,
      );
      return isRight ? user : undefined;
    });
  }

  /** A code works once. */
  private async hasRightCode(user: UserRow, code: string): Promise<boolean> {
    const { store, hub } = this.web;
    const secret = hub.site.keyring.unseal(user.totp) as string | null;
    if (secret === null) return true;
    const step = totpStepOf(secret, code);
    if (step === undefined) return false;
    return this.codes.run(user.name, async () => {
      const lastStep = (await userNamed(store, user.name))?.totp_step ?? Infinity;
      return lastStep < step && store.write({ account: { kind: "use-code", name: user.name, step } });
    });
  }
}
