import type { AuthContext, AuthenticationType, KeyboardAuthContext } from "ssh2";
import { hasSshKey } from "../../config/login.js";
import type { Partner } from "../../config/schema.js";
import { acceptKeyQuery } from "../../pipeline/sftp-client/ssh2-workarounds.js";
import type { Site } from "../../site/site.js";
import type { Clock } from "../../system/clock.js";
import {
  checkKey,
  identify,
  isEnough,
  isPasswordOf,
  methodsOf,
  passwordDigest,
  whyRevoked,
  type Login,
  type PasswordMethod,
  type Proofs,
  type Refusal,
} from "./login.js";

export interface LoginFailure extends Refusal {
  /** The partner's id, or the name that was given if it is nobody's. */
  partner: string;
  method?: string;
}

interface AuthenticationDeps {
  readonly address: string;
  readonly hub: { readonly site: Site; readonly clock: Clock };
  /** Reads the configuration again if it has changed. Returns false if the connection has ended meanwhile. */
  refresh(): Promise<boolean>;
  /** Returns true if it has ended the connection. */
  dropIfLockedOut(): boolean;
  recordFailure(failure: LoginFailure): void;
}

type PasswordAttempt = Extract<AuthContext, { method: PasswordMethod }>;

/**
 * The attempts of one connection to log in. Wrong keys count as one failure when it ends, since clients try all that
 * they have. Each wrong password counts at once. Otherwise one connection could try many, and many connections could
 * try theirs before the first had ended.
 */
export class Authentication {
  /** Why the client is not in. */
  private failure: LoginFailure | undefined;
  /** With `requireBoth`, the half that has been proved. */
  private partial: Login | undefined;
  private lastWrongPassword: Buffer | undefined;

  constructor(private readonly deps: AuthenticationDeps) {}

  get hasFailed(): boolean {
    return this.failure !== undefined || this.lastWrongPassword !== undefined;
  }

  /** Answers the attempt, unless it completes a log-in. That is returned, for the caller to accept. */
  async answer(attempt: AuthContext): Promise<Login | undefined> {
    const partner = await this.admit(attempt);
    if (!partner) return undefined;
    if (attempt.method === "publickey") {
      const key = checkKey(attempt, partner, this.deps.hub.site, this.deps.hub.clock.now());
      if (key === "query") acceptKeyQuery(attempt);
      else if ("reason" in key) this.refuse(attempt, partner, key);
      else return this.prove(attempt, partner, { key });
    } else if (attempt.method !== "password" && attempt.method !== "keyboard-interactive") {
      const reason = partner.password ? "no key or password was offered" : "no key was offered";
      this.refuse(attempt, partner, { reason, isSpecific: false });
    } else if (!partner.password) {
      this.refuse(attempt, partner, {
        reason: "no key was offered, and the partner has no password",
        isSpecific: false,
      });
    } else if (attempt.method === "password") {
      return this.tryPassword(attempt, partner, attempt.password);
    } else {
      const answers = await askForPassword(attempt);
      // The configuration may have changed while the client took its time.
      const current = answers && (await this.admit(attempt));
      if (current) return this.tryPassword(attempt, current, answers[0]);
    }
    return undefined;
  }

  /** For a connection that ends without a log-in. One that never tried, such as a health check, has not failed. */
  end(): void {
    if (this.failure && !this.lastWrongPassword) this.deps.recordFailure(this.failure);
  }

  /** Refuses the attempt unless its partner may log in from this address. Nobody else learns of a password. */
  private async admit(attempt: AuthContext): Promise<Partner | undefined> {
    if (!(await this.deps.refresh())) return undefined;
    const { partner, reason } = identify(attempt.username, this.deps.address, this.deps.hub.site.config);
    if (this.partial?.partner.id !== partner?.id) this.partial = undefined;
    if (reason === undefined) return partner;
    this.note(attempt, partner?.id ?? attempt.username, { reason, isSpecific: true });
    attempt.reject(["publickey"]);
    return undefined;
  }

  /** `given` is not text if the client asks to change its password, or leaves the prompt unanswered. */
  private tryPassword(attempt: PasswordAttempt, partner: Partner, given: unknown): Login | undefined {
    if (this.deps.dropIfLockedOut()) return undefined;
    const { method } = attempt;
    // If the hub cannot read the password, that is not the client's failure.
    if (!this.partial) this.failure = undefined;
    const digest = passwordDigest(typeof given === "string" ? given : "");
    if (isPasswordOf(partner, digest, this.deps.hub.site))
      return this.prove(attempt, partner, { password: { method, digest } });
    // A script repeats its one password at every prompt, which is no new guess.
    if (!this.lastWrongPassword?.equals(digest))
      this.deps.recordFailure({ partner: partner.id, method, reason: "the password is wrong", isSpecific: true });
    this.lastWrongPassword = digest;
    attempt.reject(this.methodsLeft(partner));
    return undefined;
  }

  private prove(attempt: AuthContext, partner: Partner, proof: Proofs): Login | undefined {
    const login = { partner, address: this.deps.address, ...this.partial, ...proof };
    if (!isEnough(partner, login)) {
      this.partial = login;
      const reason = `the partner has requireBoth, and the client gave no right ${login.key ? "password" : "key"}`;
      this.failure = { partner: partner.id, method: methodsOf(login), reason, isSpecific: false };
      attempt.reject(this.methodsLeft(partner), true);
      return undefined;
    }
    this.partial = undefined;
    // The first half was proved under an earlier configuration.
    const reason = whyRevoked(login, this.deps.hub.site, this.deps.hub.clock.now());
    if (reason) this.refuse(attempt, partner, { reason, isSpecific: true });
    else this.failure = undefined;
    return reason ? undefined : login;
  }

  private refuse(attempt: AuthContext, partner: Partner, refusal: Refusal): void {
    this.note(attempt, partner.id, refusal);
    attempt.reject(this.methodsLeft(partner));
  }

  private note({ method }: AuthContext, partner: string, refusal: Refusal): void {
    if (!this.failure?.isSpecific)
      this.failure = { partner, method: method === "none" ? undefined : method, ...refusal };
  }

  private methodsLeft(partner: Partner): AuthenticationType[] {
    if (!partner.password || this.partial?.password) return ["publickey"];
    const byPassword: AuthenticationType[] = ["password", "keyboard-interactive"];
    return !hasSshKey(partner) || this.partial?.key ? byPassword : ["publickey", ...byPassword];
  }
}

/** Resolves to `undefined` if the client turns to another method instead. Scripts look for these very words. */
function askForPassword(attempt: KeyboardAuthContext): Promise<string[] | undefined> {
  return new Promise((resolve) => {
    attempt.prompt([{ prompt: "Password: ", echo: false }], (answers: string[] | Error) =>
      resolve(answers instanceof Error ? undefined : answers),
    );
  });
}
