import ssh2 from "ssh2";
import { codeOf } from "../system/errors.js";

export const STATUS = ssh2.utils.sftp.STATUS_CODE;

/** An answer to a request that cannot be met. Its message goes to the client, so it names nothing of this machine. */
export class SftpError extends Error {
  constructor(
    readonly status: (typeof STATUS)[keyof typeof STATUS],
    message: string,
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
