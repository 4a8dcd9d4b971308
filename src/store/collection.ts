// Whether a partner has an output. `contract/collection.ts` records it.
import { sql } from "kysely";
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

/** Completes "It is not known whether it was collected, because". */
export function whyUnknown({ unconfirmed, delivered_to }: Pick<FileRow, "unconfirmed" | "delivered_to">): string {
  if (unconfirmed) return "its push was not confirmed";
  return delivered_to === "other-server"
    ? "another server serves the mailboxes"
    : "it was delivered before the hub recorded downloads";
}

/** `collectionOf` for a row of `files`. */
export const collectionSql = sql<CollectionState>`(case
  when status <> 'delivered' then case when unconfirmed = 1 then 'unknown' else 'not-delivered' end
  when collected_at is not null then 'collected'
  when delivered_to in ('mailbox', 'push') then 'awaiting'
  else 'unknown' end)`;
