import ssh2 from "ssh2";
import { codeOf } from "../../system/errors.js";

export const STATUS = ssh2.utils.sftp.STATUS_CODE;

/** An answer to a request that cannot be met. Its message goes to the client, so it names nothing of this machine. */
export class SftpError extends Error {
  constructor(
    readonly status: (typeof STATUS)[keyof typeof STATUS],
    message: string,
    /** SFTP has one status for both, and HTTP tells them apart. */
    readonly kind?: "limit" | "conflict",
  ) {
    super(message);
  }
}

export function denied(reason: string): SftpError {
  return new SftpError(STATUS.PERMISSION_DENIED, reason);
}

export function failure(reason: string): SftpError {
  return new SftpError(STATUS.FAILURE, reason);
}

export function overLimit(reason: string): SftpError {
  return new SftpError(STATUS.FAILURE, reason, "limit");
}

/** For a request that is sound, and does not fit what the mailbox holds just now. */
export function conflict(reason: string): SftpError {
  return new SftpError(STATUS.FAILURE, reason, "conflict");
}

export function taken(): SftpError {
  return conflict("This file counts as sent, and cannot be changed or added to. Send a whole new file");
}

export function missing(): SftpError {
  return new SftpError(STATUS.NO_SUCH_FILE, "No such file");
}

/** Gives `undefined` for an error that is the hub's own fault. */
export function asSftpError(error: unknown): SftpError | undefined {
  if (error instanceof SftpError) return error;
  const answers: Record<string, SftpError | undefined> = {
    ENOENT: missing(),
    ENOTDIR: missing(),
    ELOOP: missing(),
    EEXIST: failure("That name is taken"),
    EISDIR: failure("That is a folder"),
    ENOTEMPTY: failure("The folder is not empty"),
  };
  return answers[codeOf(error) ?? ""];
}
