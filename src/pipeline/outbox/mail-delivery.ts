// A mail is first tried for all its recipients at once. Each recipient that must wait then moves to a queue for that
// address, so that the others get no second copy and later mail is not blocked.
import type { Logger } from "pino";
import { fromDbTime, toDbTime, type Clock } from "../../system/clock.js";
import type { Db, OutboxRow } from "../../store/tables.js";
import { groupBy } from "../../system/collections.js";
import { crashPoint } from "../../system/crash-points.js";
import { RetryableError } from "../../system/errors.js";
import { KeyedQueue } from "../../system/keyed-queue.js";
import { enqueue, mailOperators, OPERATORS_QUEUE, type MailDelivery } from "../../contract/delivery.js";
import { addTimelineEvent } from "../../contract/file-events.js";
import { decide, type MailDecision } from "./mail-decision.js";
import { noteMailReached, reportMissedMail } from "./mail-problems.js";
import type { MailResult } from "./mail.js";
import type { DeliveryStep } from "./delivery-step.js";
import { isPermanent, type Failure, type FailureKind } from "./smtp-replies.js";
import { reportStuckQueue } from "../../contract/stuck-queue.js";

interface RecipientOutcome extends Failure {
  decision: MailDecision;
  unconfirmedTries: number;
}

/** These often clear within seconds, so the mail keeps its place in the queue for a few tries. */
const BRIEF: FailureKind[] = ["message-deferred", "cut-off", "unconfirmed"];
const TRIES_IN_PLACE = 3;

const REPORTS: Record<MailDecision, { event: string; subject: string; headline: string }> = {
  wait: { event: "Mail delayed", subject: "a mail is held up", headline: "The mail server does not take mail to" },
  refused: { event: "Mail refused", subject: "a mail was refused", headline: "The mail server refused a mail to" },
  expired: {
    event: "Mail not sent",
    subject: "a mail was given up",
    headline: "The hub has stopped retrying a mail to",
  },
  unconfirmed: {
    event: "Mail unconfirmed",
    subject: "a mail may not have arrived",
    headline: "The mail server never confirmed a mail to",
  },
};

interface MailDeps {
  readonly clock: Clock;
  readonly log: Logger;
  readonly stopping: boolean;
  readonly stopSignal: AbortSignal;
}

export class Mailer {
  private readonly connections = new KeyedQueue();
  /** The last time that the server could not be used at all. */
  private outage: { error: unknown } | undefined;
  /** Results that a locked or full database could not record, by row. Only the recording is retried, not the mail. */
  private readonly unrecorded = new Map<number, MailResult>();

  /** `wake` is called where a try has put more into the outbox. */
  constructor(private readonly wake: () => void) {}

  /** Uses one connection at a time, however many partners have mail pending. */
  deliver(deps: MailDeps, row: OutboxRow, step: DeliveryStep<MailDelivery>): Promise<void> {
    const earlierOutage = this.outage;
    return this.connections.run("smtp", async () => {
      let result = this.unrecorded.get(row.position);
      if (!result) {
        if (deps.stopping) return;
        // Otherwise each waiting queue would wait for its own time-out.
        if (this.outage !== earlierOutage) throw this.outage?.error;
        result = await this.send(deps, step);
        this.unrecorded.set(row.position, result);
      }
      const attempt = new MailAttempt(deps, row, step, result);
      const error = await attempt.record();
      this.unrecorded.delete(row.position);
      if (error) throw error;
      if (result.failures.length > 0 || attempt.hasCleared) this.wake();
    });
  }

  private async send({ stopSignal }: MailDeps, { leased, delivery }: DeliveryStep<MailDelivery>): Promise<MailResult> {
    const { sendMail } = await import("./mail.js");
    const result = await sendMail(leased.site, delivery, stopSignal).catch((error: unknown) => {
      this.outage = { error };
      throw error;
    });
    crashPoint("mail.sent");
    return result;
  }
}

class MailAttempt {
  /** It has ended a problem of one of its addresses. */
  hasCleared = false;
  private readonly mail: MailDelivery;
  private readonly isForOperators: boolean;
  private probe: Promise<boolean> | undefined;

  constructor(
    private readonly deps: MailDeps,
    private readonly row: OutboxRow,
    private readonly step: DeliveryStep<MailDelivery>,
    private readonly result: MailResult,
  ) {
    this.mail = step.delivery;
    this.isForOperators = this.mail.retry?.isForOperators ?? row.lane === OPERATORS_QUEUE;
  }

  /** Returns an error if the row stays in its queue to be sent again. */
  async record(): Promise<RetryableError | undefined> {
    const { site } = this.step.leased;
    const { log } = this.deps;
    const outcomes = await Promise.all(this.result.failures.map((failure) => this.classify(failure)));
    if (outcomes[0] && this.staysInQueue(outcomes)) return this.failInQueue(outcomes[0]);

    const waiting = outcomes.filter(({ decision }) => decision === "wait");
    const ended = outcomes.filter(({ decision }) => decision !== "wait");
    if (ended.length > 0) await (await import("./mail.js")).writeToMailFolder(site, this.mail);
    // A permanent refusal will not clear by itself, so notify the operators before the mail expires.
    const isReportable = waiting.some(({ cause }) => isPermanent(cause)) && (await this.reachesOperators());
    await this.step.finish(async (db) => {
      await this.addTimelineEvent(db, "Mail sent", this.result.sent);
      for (const [decision, group] of groupBy(outcomes, (outcome) => outcome.decision))
        await this.addTimelineEvent(db, REPORTS[decision].event, addressesOf(group));
      for (const outcome of waiting) {
        const isFirst = await this.requeueRecipient(db, outcome);
        if (isFirst && isReportable && isPermanent(outcome.cause)) await this.report(db, "wait", [outcome]);
      }
      for (const [decision, group] of groupBy(ended, (outcome) => outcome.decision))
        await this.report(db, decision, group);
      await this.updateProblems(db, ended);
    });
    for (const { address, cause, decision } of outcomes) {
      const entry = { to: [address], subject: this.mail.subject, cause };
      if (decision === "wait") log.warn(entry, "a mail is delayed");
      else log.error(entry, `${REPORTS[decision].subject}; it is in data/mail`);
    }
    return undefined;
  }

  private async classify(failure: Failure): Promise<RecipientOutcome> {
    const { site } = this.step.leased;
    const { clock } = this.deps;
    const { retry, isFailureReport = false } = this.mail;
    const unconfirmedTries = (this.mail.unconfirmedTries ?? 0) + Number(failure.kind === "unconfirmed");
    const decision = await decide(failure, {
      isOverdue:
        retry !== undefined && fromDbTime(retry.since).plus({ hours: site.config.mail.retryHours }) <= clock.now(),
      unconfirmedTries,
      isFailureReport,
      takesOtherMail: async () => this.result.sent.length > 0 || this.reachesOperators(),
    });
    return { ...failure, decision, unconfirmedTries };
  }

  private reachesOperators(): Promise<boolean> {
    const { site } = this.step.leased;
    const { stopSignal } = this.deps;
    return (this.probe ??= import("./mail.js").then(({ reachesOperators }) => reachesOperators(site, stopSignal)));
  }

  private staysInQueue(outcomes: RecipientOutcome[]): boolean {
    if (this.result.sent.length > 0 || outcomes.some(({ decision }) => decision !== "wait")) return false;
    if (this.mail.retry) return true;
    const hasTriesLeft = this.row.failures + 1 < TRIES_IN_PLACE || this.deps.stopping;
    return hasTriesLeft && outcomes.every(({ kind }) => BRIEF.includes(kind));
  }

  private async failInQueue(outcome: RecipientOutcome): Promise<RetryableError> {
    if (outcome.kind === "unconfirmed") {
      const delivery = JSON.stringify({ ...this.mail, unconfirmedTries: outcome.unconfirmedTries });
      await this.step.leased.db
        .transaction()
        .execute((db) =>
          db.updateTable("outbox").set({ delivery }).where("position", "=", this.row.position).execute(),
        );
    }
    return new RetryableError(describeFailure(outcome));
  }

  /** Moves one recipient to its own queue. Returns whether that queue was empty. */
  private async requeueRecipient(db: Db, outcome: RecipientOutcome): Promise<boolean> {
    const { address, kind, unconfirmedTries } = outcome;
    // A message that is refused for its content must not block mail that only waits for the address.
    const queue = `${OPERATORS_QUEUE}/${address}/${isAboutMessage(kind) ? "message" : "address"}`;
    const ahead = await db.selectFrom("outbox").select("position").where("lane", "=", queue).limit(1).execute();
    const retry = {
      since: toDbTime(this.deps.clock.now()),
      headerTo: this.mail.to,
      isForOperators: this.isForOperators,
    };
    await enqueue(db, queue, { ...this.mail, to: [address], retry, unconfirmedTries });
    if (ahead.length > 0) return false;
    // So that it shows as stuck from this commit on.
    const retryState = { failures: 1, fault: describeFailure(outcome), retry_at: new Date().toISOString() };
    const stuck = db.updateTable("outbox").set(retryState).where("lane", "=", queue).returningAll();
    await reportStuckQueue(this.step.problemContext(db), await stuck.executeTakeFirstOrThrow(), retryState.fault);
    return true;
  }

  private async updateProblems(db: Db, missed: RecipientOutcome[]): Promise<void> {
    // A report neither opens nor clears one, because that would cause another report.
    if (this.mail.isFailureReport) return;
    const context = this.step.problemContext(db);
    this.hasCleared = await noteMailReached(context, this.result.sent);
    for (const { address, decision, cause } of missed) {
      const { subject, headline } = REPORTS[decision];
      const texts = { summary: `${headline} ${address}`, cause: `${cause}\nIts subject is: ${this.mail.subject}` };
      await reportMissedMail(context, { address, subject, ...texts });
    }
  }

  private async addTimelineEvent(db: Db, event: string, to: string[]): Promise<void> {
    const { fileId } = this.mail;
    if (!fileId || to.length === 0) return;
    const entry = { file_id: fileId, event, detail: `To ${to.join(", ")}`, staff_only: Number(this.isForOperators) };
    await addTimelineEvent(db, entry, this.deps.clock.now());
  }

  private async report(db: Db, decision: MailDecision, outcomes: RecipientOutcome[]): Promise<void> {
    // Reports of reports would never end.
    if (this.mail.isFailureReport) return;
    const { config } = this.step.leased.site;
    const unreachable = addressesOf(outcomes.filter(({ kind }) => !isAboutMessage(kind)));
    const operators = config.mail.operators.filter((address) => !unreachable.includes(address));
    const { subject, headline } = REPORTS[decision];
    const text = [
      ...outcomes.map(({ address, cause }) => `${headline} ${address}: ${cause}`),
      `Its subject is: ${this.mail.subject}`,
      decision === "wait" ? `It is tried again for ${config.mail.retryHours} hours.` : "A copy is in data/mail.",
    ].join("\n");
    const notice = { subject, text, isFailureReport: true };
    await mailOperators(db, { ...config, mail: { ...config.mail, operators } }, notice);
  }
}

function addressesOf(failures: Failure[]): string[] {
  return failures.map(({ address }) => address);
}

function isAboutMessage(kind: FailureKind): boolean {
  return ["bad-message", "message-deferred", "message-blocked", "unconfirmed"].includes(kind);
}

function describeFailure({ address, kind, cause }: Failure): string {
  return `The mail server has not ${kind === "unconfirmed" ? "confirmed" : "taken"} a mail to ${address}: ${cause}`;
}
