import { formatSize } from "../system/bytes.js";
import { Refusal } from "../system/errors.js";

/** The hub says this before it decrypts a folder, and `validate` says the same. */
export function batchTooLarge(batchBytes: number): Refusal {
  return new Refusal(
    "TOO_LARGE",
    `The batch passes the limit of ${formatSize(batchBytes)} (limits.batchBytes). Split it.`,
  );
}
