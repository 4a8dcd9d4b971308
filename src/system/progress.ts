import { channel, subscribe } from "node:diagnostics_channel";

export interface Progress {
  /** Such as "reading benefits.txt". */
  doing: string;
  done?: number;
  total?: number;
}

const progress = channel("batchdock:progress");

/** Does nothing unless a command on a terminal is listening. */
export function reportProgress(doing: string, done?: number, total?: number): void {
  if (progress.hasSubscribers) progress.publish({ doing, done, total } satisfies Progress);
}

export function onProgress(listener: (progress: Progress) => void): void {
  subscribe(progress.name, (message) => listener(message as Progress));
}
