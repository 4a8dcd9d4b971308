// Which credential to show a server next. Many servers lock an account after a few failures, so each is shown once, and
// only where the server may take it.
import type { AnyAuthMethod, Prompt } from "ssh2";

export interface Credentials {
  user: string;
  privateKey?: Buffer;
  passphrase?: string;
  password?: string;
  /** Keeps the key back unless the server takes no password, or wants a key as well. */
  prefersPassword?: boolean;
}

type Method = "publickey" | "password" | "keyboard-interactive";

const ASKS_FOR_PASSWORD = /pass ?(word|wd|wort|phrase)|kennwort|mot de passe|contraseña|senha|wachtwoord/i;
const ASKS_FOR_ANOTHER_SECRET =
  /\b(new|neues|nouveau|nueva|nova|nieuw|again|re-?(type|enter)|repeat|confirm|one[- ]time|t?otp|token|pin|(pass)?code)\b/i;
const ASKS_FOR_USER = /^\s*(user ?(name|id)?|login)\s*:?\s*$/i;
const MAX_QUOTED_CHARACTERS = 200;

export class Authentication {
  /** Whether the server has been sent the password. */
  hasSentPassword = false;
  private readonly tried = new Set<Method>();
  private last: Method | undefined;
  private wanted: string[] = [];
  private isPasswordAccepted = false;

  /** `giveUp` must drop the connection. */
  constructor(
    private readonly credentials: Credentials,
    private readonly giveUp: (cause: string) => void,
  ) {}

  /** For ssh2's `authHandler`. `wanted` is null at first, and empty from a server that does not say. */
  next(wanted: string[] | null, isPartlyIn: boolean | null): AnyAuthMethod | false {
    const { user: username, privateKey: key = "", passphrase, password = "" } = this.credentials;
    if (wanted === null) return { type: "none", username };
    this.wanted = wanted.filter(Boolean);
    if (isPartlyIn && this.hasSentPassword && this.last !== "publickey") {
      this.isPasswordAccepted = true;
      // A server that wants the password first may have refused the key for coming too early.
      this.tried.delete("publickey");
    }
    const type = (this.last = this.candidates().find((method) => !this.tried.has(method)));
    if (!type) return false;
    this.tried.add(type);
    if (type === "publickey") return { type, username, key, passphrase };
    if (type === "keyboard-interactive") return { type, username, prompt: this.answerer() };
    this.hasSentPassword = true;
    return { type, username, password };
  }

  /** What to do about a log-in that ran out of credentials. `setting` is where a password would be set. */
  advice(setting: string | undefined): string {
    const { password } = this.credentials;
    const takesKey = this.accepts("publickey");
    if (this.isPasswordAccepted)
      return `It accepted the password, and also wants ${takesKey ? "a key: have its owner check the public key" : this.wanted.join(" or ")}.`;
    if (password === undefined && !takesKey && this.takesPassword())
      return `It wants a password${setting ? `: set ${setting}` : ""}.`;
    const shown = this.hasSentPassword ? ["the password"] : [];
    if (this.tried.has("publickey")) shown.push("the public key");
    if (shown.length === 0) return `It takes only ${this.wanted.join(" or ")}.`;
    return `Have its owner check the user name, ${shown.join(", ")} and the allowed addresses.`;
  }

  /** A server's own words, which could repeat the password. */
  quote(text: string): string {
    const { password } = this.credentials;
    return (password ? text.replaceAll(password, "***") : text).trim().slice(0, MAX_QUOTED_CHARACTERS);
  }

  private accepts(method: Method): boolean {
    return this.wanted.length === 0 || this.wanted.includes(method);
  }

  private takesPassword(): boolean {
    return this.accepts("password") || this.accepts("keyboard-interactive");
  }

  /** Some servers announce both ways to send a password, and honour only one. */
  private candidates(): Method[] {
    const { privateKey, password, prefersPassword } = this.credentials;
    if (password === undefined) return ["publickey"];
    const holdsKeyBack = prefersPassword && !this.isPasswordAccepted && this.takesPassword();
    const methods: Method[] = privateKey && !holdsKeyBack ? ["publickey"] : [];
    return [...methods, "password" as const, "keyboard-interactive" as const].filter((method) => this.accepts(method));
  }

  private answerer(): Extract<AnyAuthMethod, { type: "keyboard-interactive" }>["prompt"] {
    const { user, password = "" } = this.credentials;
    let hasAnswered = false;
    const answerTo = ({ prompt }: Prompt): string | undefined => {
      if (ASKS_FOR_USER.test(prompt)) return user;
      // A prompt may name the account, which could be "new-york".
      const question = prompt.replace(/\S+@\S+|\bfor \S+:|\S+'s\b/g, "");
      if (hasAnswered || !ASKS_FOR_PASSWORD.test(question) || ASKS_FOR_ANOTHER_SECRET.test(question)) return undefined;
      hasAnswered = true;
      return password;
    };
    return (_name, _instructions, _language, prompts, finish) => {
      const answers = prompts.map(answerTo);
      const open = prompts[answers.indexOf(undefined)];
      if (open) {
        const advice = this.hasSentPassword ? "The password may be wrong or expired, or not enough. " : "";
        return this.giveUp(
          `It asks "${this.quote(open.prompt)}". ${advice}The hub answers only one prompt, for the current password.`,
        );
      }
      this.hasSentPassword ||= hasAnswered;
      finish(answers.map(String));
    };
  }
}
