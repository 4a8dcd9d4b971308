import { codeOf, messageOf, UserError } from "../../system/errors.js";

/** An error crosses threads as data, since cloning it would drop its code. */
export type TaskReply =
  { result: unknown } | { error: { message: string; code?: string; stack?: string }; isUserError: boolean };

export function failureOf(error: unknown): TaskReply {
  return {
    error: { message: messageOf(error), code: codeOf(error), stack: (error as Partial<Error>).stack },
    isUserError: error instanceof UserError,
  };
}

export function resultOf(reply: TaskReply): unknown {
  if ("error" in reply) throw Object.assign(new (reply.isUserError ? UserError : Error)(), reply.error);
  return reply.result;
}
