import { codeOf, messageOf, RetryableError, UserError } from "../../system/errors.js";

/** An error crosses threads and processes as data, because cloning it would drop its class and its code. */
export type TaskReply =
  | { result: unknown }
  | { error: { message: string; code?: string; stack?: string }; isUserError: boolean; isRetryable: boolean };

export function failureOf(error: unknown): TaskReply {
  return {
    error: { message: messageOf(error), code: codeOf(error), stack: (error as Partial<Error>).stack },
    isUserError: error instanceof UserError,
    isRetryable: error instanceof RetryableError,
  };
}

export function resultOf(reply: TaskReply): unknown {
  if (!("error" in reply)) return reply.result;
  const ErrorClass = reply.isRetryable ? RetryableError : reply.isUserError ? UserError : Error;
  throw Object.assign(new ErrorClass(), reply.error);
}
