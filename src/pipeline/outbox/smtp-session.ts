// One connection to the site's mail server. nodemailer's transport is not used, because after a broken connection it
// reports neither how far it got nor the reply for each recipient.
import { Readable } from "node:stream";
import SMTPConnection, { type SMTPConnectionEnvelope, type SMTPError } from "nodemailer/lib/smtp-connection";
import type { Config } from "../../config/schema.js";
import type { Site } from "../../site/site.js";
import { messageOf, RetryableError } from "../../system/errors.js";
import { messageFailure, quoted, recipientFailure, type Failure } from "./smtp-replies.js";

export type Smtp = NonNullable<Config["mail"]["smtp"]>;

export interface Envelope {
  from: string;
  to: string[];
}

/** Limits a whole session to this many time-outs, in case a server answers one byte at a time. */
const TIMEOUTS_PER_SESSION = 10;
/** A stopping hub waits this long for the answer to a message that is sent, so that a restart does not repeat it. */
const LAST_ANSWER_MS = 3000;
const PROBE = "X-PROBE";

export class SmtpSession {
  private readonly connection: SMTPConnection;
  private readonly ended = new AbortController();
  private readonly timers: NodeJS.Timeout[] = [];
  private content: Readable | undefined;

  private constructor(
    site: Site,
    private readonly smtp: Smtp,
  ) {
    const timeoutMs = smtp.timeoutSeconds * 1000;
    this.connection = new SMTPConnection({
      host: smtp.host,
      port: smtp.port ?? { starttls: 587, implicit: 465, none: 25 }[smtp.tls],
      secure: smtp.tls === "implicit",
      requireTLS: smtp.tls === "starttls",
      ignoreTLS: smtp.tls === "none",
      tls: smtp.caFile ? { ca: site.keys.file(smtp.caFile) } : undefined,
      connectionTimeout: timeoutMs / 2,
      greetingTimeout: timeoutMs / 2,
      socketTimeout: timeoutMs,
      // A silent server would not answer a polite close either, and the socket would keep the process alive.
      socketCloseTimeout: 0,
      // The one way in which nodemailer lets a caller send commands of its own.
      customAuth: { [PROBE]: (login) => (login.auth.options as Probe).run((line) => login.sendCommand(line)) },
    });
    this.connection.on("error", (error) => this.ended.abort(error));
    this.abortAfter(timeoutMs * TIMEOUTS_PER_SESSION, "It answers too slowly");
  }

  /** Connects and logs in. A failure up to that point is not about any one mail, and is thrown. */
  static async use<Result>(
    site: Site,
    smtp: Smtp,
    stop: AbortSignal | undefined,
    work: (session: SmtpSession) => Promise<Result>,
  ): Promise<Result> {
    stop?.throwIfAborted();
    const session = new SmtpSession(site, smtp);
    const onStop = (): void => session.abortAfter(session.hasSentContent ? LAST_ANSWER_MS : 0, "The hub stopped");
    stop?.addEventListener("abort", onStop);
    try {
      await session.open(smtp.password && site.keys.secret(smtp.password));
      return await work(session);
    } finally {
      stop?.removeEventListener("abort", onStop);
      for (const timer of session.timers) clearTimeout(timer);
      session.connection.close();
    }
  }

  get isLoggedIn(): boolean {
    return this.connection.authenticated;
  }

  /** Returns the recipients for whom the server did not confirm the message. Throws if it refuses the sender. */
  async send({ from, to }: Envelope, message: Buffer): Promise<Failure[]> {
    // nodemailer notes each refused recipient in the envelope.
    const envelope: Partial<SMTPConnectionEnvelope> = { from, to };
    const content = (this.content = Readable.from([message]));
    const error = await this.step((done) => this.connection.send(envelope, content, done)).catch(
      (thrown: unknown) => thrown as SMTPError,
    );
    if (error?.command === "MAIL FROM") throw this.senderRefused(from, error.response ?? error.message);
    return to.flatMap((address): Failure[] => {
      const reply = envelope.rejectedErrors?.find(({ recipient }) => recipient === address)?.response;
      if (reply) return [{ address, kind: recipientFailure(reply), cause: quoted(reply) }];
      if (!error) return [];
      if (error.command === "DATA" && error.response)
        return [{ address, kind: messageFailure(error.response), cause: quoted(error.response) }];
      return [{ address, kind: this.hasSentContent ? "unconfirmed" : "cut-off", cause: quoted(error.message) }];
    });
  }

  /** Like `send`, but it stops before DATA, so that no mail goes. */
  async probe({ from, to }: Envelope): Promise<Failure[]> {
    const failures: Failure[] = [];
    const options: Probe = {
      run: async (command) => {
        const sender = await command(`MAIL FROM:<${from}>`);
        if (!sender.response.startsWith("2")) throw this.senderRefused(from, sender.response);
        for (const address of to) {
          const { response } = await command(`RCPT TO:<${address}>`);
          if (!response.startsWith("2"))
            failures.push({ address, kind: recipientFailure(response), cause: quoted(response) });
        }
      },
    };
    await this.step((done) => this.connection.login({ method: PROBE, options }, done));
    return failures;
  }

  private get hasSentContent(): boolean {
    return this.content?.readableDidRead ?? false;
  }

  private async open(pass: string | undefined): Promise<void> {
    const { host, user } = this.smtp;
    try {
      await this.step((done) => this.connection.connect(done));
      if (pass && this.connection.allowsAuth) await this.step((done) => this.connection.login({ user, pass }, done));
    } catch (error) {
      throw new RetryableError(`The mail server ${host} cannot be used: ${quoted(messageOf(error))}`);
    }
  }

  private senderRefused(from: string, reply: string): RetryableError {
    return new RetryableError(`The mail server ${this.smtp.host} refuses the sender ${from}: ${quoted(reply)}`);
  }

  private abortAfter(delayMs: number, cause: string): void {
    this.timers.push(setTimeout(() => this.ended.abort(new Error(cause)), delayMs));
  }

  /** nodemailer reports some failures to the callback, and others only as an event. */
  private step(start: (done: (error?: Error | null) => void) => void): Promise<undefined> {
    const { signal } = this.ended;
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      signal.addEventListener("abort", () => reject(signal.reason as Error));
      start((error) => (error ? reject(error) : resolve(undefined)));
    });
  }
}

interface Probe {
  run(command: (line: string) => Promise<{ response: string }>): Promise<void>;
}
