import type { Socket } from "node:net";
import { codeOf, messageOf } from "../../system/errors.js";

export interface SocketWatch {
  /** Fails when the connection ends, after which ssh2 never answers some requests, or when the server is silent. */
  ask: <Result>(request: () => Promise<Result>) => Promise<Result>;
  /** Why the connection has ended, if it has. */
  endedBy: () => string | undefined;
  noteAnswer: () => void;
}

export const HUNG_UP = "the server hung up";

const CONNECTION_ERRORS: Record<string, string | undefined> = {
  ECONNREFUSED: "nothing listens there",
  ECONNRESET: HUNG_UP,
  EPIPE: HUNG_UP,
  ENOTFOUND: "the name is not known",
  EAI_AGAIN: "the name could not be looked up",
};

/**
 * The time-out runs only while a request is open, and only replies reset it: a hung server may still send keep-alives.
 */
export function watchSocket(socket: Socket, timeoutSeconds: number, signal: AbortSignal | undefined): SocketWatch {
  const pending = new Set<(error: Error) => void>();
  let ending: string | undefined;
  const drop = (cause: string): void => {
    ending ??= cause;
    socket.destroy();
  };
  const abort = (): void => drop(messageOf(signal?.reason));
  const silence = setTimeout(() => {
    if (pending.size > 0) drop(`the server was silent for ${timeoutSeconds} seconds`);
  }, timeoutSeconds * 1000);
  const noteAnswer = (): void => {
    if (!ending) silence.refresh();
  };

  signal?.addEventListener("abort", abort);
  if (signal?.aborted) abort();
  socket.on("error", (error) => drop(CONNECTION_ERRORS[codeOf(error) ?? ""] ?? error.message));
  socket.on("end", () => drop(HUNG_UP));
  socket.on("close", () => {
    ending ??= HUNG_UP;
    clearTimeout(silence);
    signal?.removeEventListener("abort", abort);
    for (const reject of pending) reject(new Error(ending));
  });
  const ask = <Result>(request: () => Promise<Result>): Promise<Result> =>
    new Promise((resolve, reject) => {
      if (ending) return reject(new Error(ending));
      const answer = request();
      if (pending.size === 0) silence.refresh();
      pending.add(reject);
      void answer
        .finally(() => {
          pending.delete(reject);
          noteAnswer();
        })
        .then(resolve, reject);
    });
  return { ask, noteAnswer, endedBy: () => ending };
}
