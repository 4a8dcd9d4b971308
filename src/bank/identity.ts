import type { Holder } from "./holdings.js";

export interface Customer {
  first: string;
  last: string;
  zip: string;
}

/** A name without its case, accents, spaces and punctuation. */
export function folded(name: string): string {
  return name
    .normalize("NFKD")
    .toUpperCase()
    .replace(/[^\p{L}\p{N}]/gu, "");
}

/** Section 5.3.5, once the SSN has matched: the ZIP code and the start of the first name, or else the start of the last. */
export function isSamePerson(customer: Customer, holder: Holder): boolean {
  const agree = (ours: string, theirs: string, length: number): boolean =>
    folded(ours) !== "" && folded(ours).slice(0, length) === folded(theirs).slice(0, length);
  return (
    (agree(customer.zip, holder.zip, 5) && agree(customer.first, holder.first, 3)) ||
    agree(customer.last, holder.last, 3)
  );
}
