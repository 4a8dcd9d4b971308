import { folded } from "../system/text.js";
import type { Holder } from "./holdings.js";

export interface Customer {
  first: string;
  last: string;
  zip: string;
}

function agree(ours: string, theirs: string, length: number): boolean {
  return folded(ours) !== "" && folded(ours).slice(0, length) === folded(theirs).slice(0, length);
}

/** Of two records with one SSN. People change one of their names, and next to never both. */
export function mayBeOnePerson(one: Holder, other: Holder): boolean {
  return agree(one.first, other.first, 3) || agree(one.last, other.last, 3);
}

/** Section 5.3.5, once the SSN has matched: the ZIP code and the start of the first name, or else the start of the last. */
export function isSamePerson(customer: Customer, holder: Holder): boolean {
  return (
    (agree(customer.zip, holder.zip, 5) && agree(customer.first, holder.first, 3)) ||
    agree(customer.last, holder.last, 3)
  );
}
