// Decides what to do for a recipient that the server did not accept. docs/mail.md has the same rules as a table.
import type { Failure } from "./smtp-replies.js";

/** `wait` is to try again. The others are final. */
export type MailDecision = "wait" | "refused" | "expired" | "unconfirmed";

export interface Circumstances {
  /** It has waited for `mail.retryHours`. */
  isOverdue: boolean;
  /** Tries, this one included, after which the server may have had the message. */
  unconfirmedTries: number;
  /** The mail reports another mail's failure to the operators. While it waits, `doctor` fails. */
  isFailureReport: boolean;
  /** If not, the site's setup may be the cause, and no mail is dropped for that. Finding out may need a connection. */
  takesOtherMail: () => Promise<boolean>;
}

/** Each unconfirmed try may leave the recipient with a copy. */
const MAX_UNCONFIRMED_TRIES = 3;

export async function decide({ kind }: Failure, circumstances: Circumstances): Promise<MailDecision> {
  const decision = await decideByKind(kind, circumstances);
  return decision !== "wait" && circumstances.unconfirmedTries > 0 ? "unconfirmed" : decision;
}

async function decideByKind(
  kind: Failure["kind"],
  { isOverdue, unconfirmedTries, isFailureReport, takesOtherMail }: Circumstances,
): Promise<MailDecision> {
  switch (kind) {
    case "bad-address":
      return "refused";
    case "unexplained":
      return (await takesOtherMail()) ? "refused" : "wait";
    case "address-deferred":
      return isOverdue ? "expired" : "wait";
    case "address-blocked":
    case "cut-off":
      return isOverdue && (await takesOtherMail()) ? "expired" : "wait";
    case "bad-message":
      return isFailureReport ? "wait" : "refused";
    case "message-deferred":
    case "message-blocked":
      return isOverdue && !isFailureReport ? "expired" : "wait";
    case "unconfirmed":
      return unconfirmedTries >= MAX_UNCONFIRMED_TRIES ? "unconfirmed" : "wait";
  }
}
