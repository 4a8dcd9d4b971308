import { formatSize } from "../system/bytes.js";
import { Refusal } from "../system/errors.js";

/** Shared, so that the hub (before it decrypts a folder) and `validate` give the same error. */
export function batchTooLarge(batchBytes: number): Refusal {
  return new Refusal(
    "TOO_LARGE",
    `The batch exceeds the limit of ${formatSize(batchBytes)} (limits.batchBytes). Split it.`,
  );
}
