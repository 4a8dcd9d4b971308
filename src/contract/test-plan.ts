// The test sets that a sandbox issues to a new partner, so that the checklist and the console need know no exchange.
import type { Partner } from "../config/schema.js";
import type { Reader } from "./reader.js";

/** When something happened, and with which file. */
export interface Evidence {
  at: string;
  fileId: string;
}

export interface TestSetState {
  name: string;
  /** Of the latest attempt. */
  issued?: Evidence;
  /** The first attempt that passed. A later one takes nothing away. */
  passed?: Evidence;
  /** A sentence on the latest attempt, or on the mark if there is none. */
  summary: string;
}

export interface TestReport {
  summary: string;
  /** `where` is a request's id, or `fileId` a file's. */
  mistakes: { where?: string; fileId?: string; kind: string; detail: string }[];
}

export interface TestPlan {
  /** The action that issues a set. Its input is `{ partner, set }`. */
  action: string;
  /** In the order in which they are taken. */
  sets(reader: Reader, partner: Partner): Promise<TestSetState[]>;
  /** These two are about the latest attempt, and return `undefined` if there is none. */
  report(reader: Reader, partner: Partner, set: string): Promise<TestReport | undefined>;
  /** The invented accounts that the partner must load before it answers, as CSV. */
  accounts(reader: Reader, partner: Partner, set: string): Promise<Buffer | undefined>;
}
