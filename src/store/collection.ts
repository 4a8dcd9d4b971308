// Whether a partner has an output. `contract/collection.ts` records it.
import type { FileRow } from "./tables.js";

export const COLLECTION_STATES = ["not-delivered", "awaiting", "collected", "unknown"] as const;

export type CollectionState = (typeof COLLECTION_STATES)[number];

/** The columns that `collectionOf` reads. */
export const COLLECTION_COLUMNS = ["status", "unconfirmed", "delivered_to", "collected_at"] as const;

/** An unconfirmed push is `awaiting` until a person confirms it. */
export function collectionOf(output: Pick<FileRow, (typeof COLLECTION_COLUMNS)[number]>): CollectionState {
  const { status, unconfirmed, delivered_to, collected_at } = output;
  if (status !== "delivered") return unconfirmed ? "unknown" : "not-delivered";
  if (collected_at) return "collected";
  return delivered_to === "mailbox" || delivered_to === "push" ? "awaiting" : "unknown";
}
