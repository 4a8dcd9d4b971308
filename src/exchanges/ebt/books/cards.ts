import type { DateTime } from "luxon";
import { toDbTime } from "../../../system/clock.js";
import type { CardRow } from "./tables.js";

/** How long a card is assumed to be in the mail, and how long an automatically replaced card keeps working. */
export const MAILING_DAYS = 7;

export function isPendingDelivery(card: CardRow, now: DateTime): boolean {
  return card.status === "active" && card.pending_until !== null && toDbTime(now) < card.pending_until;
}

/** Why a card cannot be used at an instant, or `undefined` if it can. */
export function whyUnusable(card: Pick<CardRow, "status" | "ends_at">, at: string): string | undefined {
  if (card.status === "active") return card.ends_at !== null && at >= card.ends_at ? "expired" : undefined;
  return card.status;
}
