export type MailboxErrorKind = "denied" | "missing" | "limit" | "conflict" | "failure";

/**
 * Refuses a partner's request, whether it came by SFTP or HTTP. Each transport turns the kind into a status of its own.
 * The message goes to the client, so it names nothing on this machine.
 */
export class MailboxError extends Error {
  constructor(
    readonly kind: MailboxErrorKind,
    message: string,
  ) {
    super(message);
  }
}

export function denied(reason: string): MailboxError {
  return new MailboxError("denied", reason);
}

/** For a refusal that fits no other kind. */
export function failure(reason: string): MailboxError {
  return new MailboxError("failure", reason);
}

export function overLimit(reason: string): MailboxError {
  return new MailboxError("limit", reason);
}

/** For a valid request that does not fit what the mailbox holds at the moment. */
export function conflict(reason: string): MailboxError {
  return new MailboxError("conflict", reason);
}

export function taken(): MailboxError {
  return conflict("This file counts as sent, and cannot be changed or added to. Send a whole new file");
}

export function missing(): MailboxError {
  return new MailboxError("missing", "No such file");
}
