// The transaction codes of the Daily Activity file, with the effects that the specification's table gives them.
// The names of the adjustments and voids are from the retailer's side: a "debit adjustment" credits the cardholder.

/** C adds to the liability, and D subtracts. */
export type Effect = "C" | "D";

export interface TransactionCode {
  title: string;
  action: "debit" | "expunge" | "credit" | "hold" | "settle" | "release" | "fund" | "cancel";
  /** Holds have none, and are not in the activity file. */
  effect?: Effect;
  /** Money moves between the state and a retailer. */
  settles?: boolean;
  /** The cardholder presents the card, so it must be usable and have access. */
  needsCard?: boolean;
  /** It is the cardholder's debit activity, which restarts aging. */
  isActivity?: boolean;
  /** The codes that `original_id` may point to. */
  originals?: string[];
  needsOriginal?: boolean;
  /** It reverses the whole remaining amount of its original. */
  isVoid?: boolean;
}

const PURCHASES = ["0601", "0619", "1003"];
const RETURNS = ["0609", "0638"];
export const FUNDING = "1000";
export const EXPUNGEMENT = "0617";
const HOLDS = ["0618", "0636"];

export const TRANSACTION_CODES: Record<string, TransactionCode | undefined> = {
  "0601": { title: "Purchase", action: "debit", effect: "D", settles: true, needsCard: true, isActivity: true },
  "0606": { title: "Settling debit adjustment", action: "credit", effect: "C", settles: true, originals: PURCHASES },
  "0609": { title: "Return", action: "credit", effect: "C", settles: true, needsCard: true, originals: PURCHASES },
  "0610": {
    title: "Settling credit adjustment",
    action: "debit",
    effect: "D",
    settles: true,
    originals: [...PURCHASES, ...RETURNS],
  },
  "0616": {
    title: "Void last debit",
    action: "debit",
    effect: "D",
    needsOriginal: true,
    settles: true,
    originals: RETURNS,
    isVoid: true,
  },
  "0617": { title: "Expungement", action: "expunge", effect: "D" },
  "0618": { title: "Voucher purchase authorization", action: "hold", needsCard: true },
  "0619": {
    title: "Voucher purchase settlement",
    action: "settle",
    effect: "D",
    settles: true,
    isActivity: true,
    originals: HOLDS,
  },
  "0620": {
    title: "Void last credit",
    action: "credit",
    effect: "C",
    needsOriginal: true,
    settles: true,
    originals: PURCHASES,
    isVoid: true,
  },
  "0621": { title: "Repayment, administrative", action: "debit", effect: "D" },
  "0623": { title: "Repayment, batch", action: "debit", effect: "D" },
  "0624": {
    title: "Purchase reversal",
    action: "credit",
    effect: "C",
    needsOriginal: true,
    settles: true,
    originals: PURCHASES,
  },
  "0625": {
    title: "Return reversal",
    action: "debit",
    effect: "D",
    needsOriginal: true,
    settles: true,
    originals: RETURNS,
  },
  "0636": { title: "VRU voucher purchase authorization", action: "hold", needsCard: true },
  "0638": {
    title: "Voucher return",
    action: "credit",
    effect: "C",
    settles: true,
    needsCard: true,
    originals: PURCHASES,
  },
  "1000": { title: "Benefit funding, batch", action: "fund", effect: "C" },
  "1001": { title: "Benefit funding, administrative", action: "fund", effect: "C" },
  "1002": { title: "Cancel authorization", action: "cancel", effect: "D", originals: ["1000", "1001"] },
  "1003": {
    title: "Voucher purchase, administrative",
    action: "settle",
    effect: "D",
    settles: true,
    isActivity: true,
    originals: HOLDS,
  },
  // The table has no code that authorizes a return, so no hold is of this kind.
  "1004": { title: "Voucher return authorization expired", action: "release", originals: [] },
  "1008": { title: "Voucher purchase authorization expired", action: "release", needsOriginal: true, originals: HOLDS },
};

export const SETTLING_CODES = Object.keys(TRANSACTION_CODES).filter((code) => TRANSACTION_CODES[code]?.settles);

/** A claim disputes money taken from or paid to a cardholder, so it cannot name a hold or the state's funding. */
export function isClaimable(code: string): boolean {
  return ["debit", "expunge", "credit", "settle"].includes(TRANSACTION_CODES[code]?.action ?? "");
}

/** The most that the seven digits of an amount or a balance hold. */
export const MAX_CENTS = 9_999_999;
