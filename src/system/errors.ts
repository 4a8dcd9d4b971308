/** An error whose message is written for people and quotes no personal data. It is printed without a stack trace. */
export class UserError extends Error {
  static {
    this.prototype.name = "UserError";
  }
}

/**
 * The cause is the hub's setup or a service that it needs: a missing key, a broken layout, an unreachable server.
 * Background work is retried until the cause is fixed, and the file in progress is never marked failed.
 * Its `name` is "UserError", which is what callers of the library check for.
 */
export class RetryableError extends UserError {
  /** For a failure that an early retry would make worse. */
  get minWaitMs(): number {
    return 0;
  }
}

/** A file cannot be accepted at all, and trying it again would change nothing. */
export class Refusal extends Error {
  static {
    this.prototype.name = "Refusal";
  }
  constructor(
    readonly code: string,
    message: string,
    readonly line?: number,
  ) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function codeOf(error: unknown): string | undefined {
  return typeof error === "object" && error !== null && "code" in error ? String(error.code) : undefined;
}

const SYSTEM_ERROR_CODE =
  /^(ENOSPC|EDQUOT|EROFS|EACCES|EPERM|EMFILE|ENFILE|ESTALE|SQLITE_(BUSY|FULL|IOERR|READONLY|CANTOPEN|CORRUPT))/;

/** An error of the operating system or SQLite, such as a full disk. */
export function isSystemError(error: unknown): boolean {
  return SYSTEM_ERROR_CODE.test(codeOf(error) ?? "");
}

/** Whether the error says nothing about the file in progress, so that the file must wait and not fail. */
export function isTransient(error: unknown): boolean {
  return error instanceof RetryableError || isSystemError(error);
}

/** For background work that calls code shared with the commands: any `UserError` becomes a `RetryableError`. */
export async function retryable<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof UserError ? new RetryableError(error.message, { cause: error }) : error;
  }
}

const FILE_ERRORS: Record<string, string | undefined> = {
  ENOENT: "There is no such file.",
  EISDIR: "This is a folder, and a file is needed.",
  EACCES: "Permission is denied.",
};

/** Names the file in any error about it. */
export async function aboutFile<T>(path: string, use: () => Promise<T>): Promise<T> {
  try {
    return await use();
  } catch (error) {
    if (error instanceof RetryableError) throw new RetryableError(`${path}: ${error.message}`);
    const message = error instanceof UserError ? error.message : FILE_ERRORS[codeOf(error) ?? ""];
    throw message ? new UserError(`${path}: ${message}`) : error;
  }
}

/** Returns `undefined` if the path that the operation names is not there. */
export async function unlessMissing<T>(operation: Promise<T>): Promise<T | undefined> {
  try {
    return await operation;
  } catch (error) {
    if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return undefined;
    throw error;
  }
}
