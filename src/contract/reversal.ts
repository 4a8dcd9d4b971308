// Taking back what an applied file did, as far as its exchange can.
import type { Partner } from "../config/schema.js";
import type { ReversalEffect } from "../store/reversals.js";
import type { FileRow } from "../store/tables.js";
import type { Source } from "../system/bytes.js";
import type { Commit } from "./commit.js";

export interface ReversalRequest {
  file: FileRow;
  partner: Partner;
  /** Reads the file from the vault. Throws a `UserError` if it is gone, or cannot be decrypted. */
  plaintext: () => Promise<Source>;
  /** A preview works out the same effect, and writes nothing. */
  isPreview: boolean;
}

/** Runs once for a file, under the lock of its books and after `beforeChange`. It may throw a `UserError`. */
export type Reverse = (commit: Commit, request: ReversalRequest) => Promise<ReversalEffect>;

export interface Reversals {
  /** The formats of the arrivals that can be reversed. */
  formats: string[];
  load: () => Promise<Reverse>;
}
