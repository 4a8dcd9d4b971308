// Section 5.3.4: "All account owners of an account associated with the Customer must be disclosed."
import { groupBy } from "../../system/collections.js";
import { folded } from "../../system/text.js";
import type { Holder } from "./held-account.js";
import { zipOf } from "./identity.js";

/**
 * An SSN or a name may be shared, so rows are the same owner only if both match fully. A renamed owner is therefore
 * listed under each name, which does less harm than leaving somebody out.
 */
export function ownersOf(holders: Holder[]): Holder[] {
  const keyOf = (holder: Holder): string =>
    [holder.ssn || holder.ein || zipOf(holder), ...namesOf(holder).map(folded)].join(" ");
  // Which spelling is sent must not depend on the order of the rows.
  return [...groupBy(holders, keyOf).values()].map((spellings) =>
    spellings.reduce((one, other) => (namesOf(other).join() > namesOf(one).join() ? other : one)),
  );
}

/** For an export without `joint`. Blank if several names share one SSN, as they may be one person or two. */
export function jointFlagOf(owners: Holder[]): string {
  const outright = owners.filter(({ designation }) => designation === "");
  if (outright.length < 2) return "N";
  return new Set(outright.map(({ ssn, ein, first, last }) => ssn || ein || folded(first + last))).size > 1 ? "Y" : "";
}

function namesOf({ first, middle, last, designation }: Holder): string[] {
  return [first, middle, last, designation];
}
