import ssh2 from "ssh2";
import { failure, MailboxError, missing, type MailboxErrorKind } from "../../pipeline/mailbox/errors.js";
import { codeOf } from "../../system/errors.js";

export const STATUS = ssh2.utils.sftp.STATUS_CODE;

type Status = (typeof STATUS)[keyof typeof STATUS];

const STATUS_BY_KIND: Record<MailboxErrorKind, Status> = {
  denied: STATUS.PERMISSION_DENIED,
  missing: STATUS.NO_SUCH_FILE,
  limit: STATUS.FAILURE,
  conflict: STATUS.FAILURE,
  failure: STATUS.FAILURE,
};

export interface ErrorReply {
  status: Status;
  message: string;
}

/** The reply to an internal error, whose own message may name paths on this machine. */
export const TRY_LATER: ErrorReply = {
  status: STATUS.FAILURE,
  message: "The hub cannot do that at the moment. Try again later",
};

export class UnsupportedRequest extends Error {
  constructor() {
    super("Not supported");
  }
}

/** Returns `undefined` for an internal error. */
export function replyFor(error: unknown): ErrorReply | undefined {
  if (error instanceof UnsupportedRequest) return { status: STATUS.OP_UNSUPPORTED, message: error.message };
  const refusal = error instanceof MailboxError ? error : fromFileSystem(error);
  return refusal && { status: STATUS_BY_KIND[refusal.kind], message: refusal.message };
}

export function isMissing(error: unknown): boolean {
  return replyFor(error)?.status === STATUS.NO_SUCH_FILE;
}

function fromFileSystem(error: unknown): MailboxError | undefined {
  const refusals: Record<string, MailboxError | undefined> = {
    ENOENT: missing(),
    ENOTDIR: missing(),
    ELOOP: missing(),
    EEXIST: failure("That name is taken"),
    EISDIR: failure("That is a folder"),
    ENOTEMPTY: failure("The folder is not empty"),
  };
  return refusals[codeOf(error) ?? ""];
}
