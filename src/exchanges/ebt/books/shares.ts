import { sumOf } from "../../../system/collections.js";

/** One benefit's part of a transaction. Above zero for a credit. */
export interface Share {
  documentId: string;
  change: number;
}

/** Takes up to `amount` from the shares, in order. Returns the parts taken, each with its share's sign. */
export function takeUpTo(shares: Share[], amount: number): Share[] {
  const taken: Share[] = [];
  let left = amount;
  for (const { documentId, change } of shares) {
    const part = Math.min(left, Math.abs(change));
    if (part > 0) taken.push({ documentId, change: Math.sign(change) * part });
    left -= part;
  }
  return taken;
}

export function sizeOf(shares: Share[]): number {
  return sumOf(shares, ({ change }) => Math.abs(change));
}
