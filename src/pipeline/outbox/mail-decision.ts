// What becomes of a mail for a recipient that the server did not take it for. docs/mail.md has the same as a table.
import type { Failure } from "./smtp-replies.js";

/** `wait` is to try again. The others are final. */
export type MailDecision = "wait" | "refused" | "expired" | "unconfirmed";

export interface Circumstances {
  /** It has waited for `mail.retryHours`. */
  isOverdue: boolean;
  /** Tries, this one included, after which the server may have had the message. */
  unconfirmedTries: number;
  /** It tells the operators of another mail's failure. While it waits, `doctor` fails. */
  isFailureReport: boolean;
  /** If not, the fault may be the site's own, for which no mail is given up. It may take a connection to find out. */
  takesOtherMail: () => Promise<boolean>;
}

/** Each may leave the recipient with a copy. */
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
