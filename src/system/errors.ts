/** A mistake that whoever ran the command can mend. It is printed without a stack trace. */
export class UserError extends Error {
  static {
    this.prototype.name = "UserError";
  }
}

/** A file cannot be accepted at all, and trying it again would change nothing. Any other error is retried. */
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

const MACHINE_FAULT =
  /^(ENOSPC|EDQUOT|EROFS|EACCES|EPERM|EMFILE|ENFILE|ESTALE|SQLITE_(BUSY|FULL|IOERR|READONLY|CANTOPEN|CORRUPT))/;

/** A fault of the machine or the site, such as a full disk or a missing key, which says nothing about the file in hand. */
export function isTransient(error: unknown): boolean {
  return error instanceof UserError || MACHINE_FAULT.test(codeOf(error) ?? "");
}

const FILE_FAULTS: Record<string, string | undefined> = {
  ENOENT: "There is no such file.",
  EISDIR: "This is a folder, and a file is needed.",
  EACCES: "Permission is denied.",
};

/** Names the file in any complaint about it. */
export async function aboutFile<T>(path: string, use: () => Promise<T>): Promise<T> {
  try {
    return await use();
  } catch (error) {
    const complaint = error instanceof UserError ? error.message : FILE_FAULTS[codeOf(error) ?? ""];
    throw complaint ? new UserError(`${path}: ${complaint}`) : error;
  }
}

/** Gives `undefined` where the path that the operation names is not there. */
export async function unlessMissing<T>(operation: Promise<T>): Promise<T | undefined> {
  try {
    return await operation;
  } catch (error) {
    if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return undefined;
    throw error;
  }
}
