// Section 5.3.5: whether a name and address under an SSN are those of the customer in a request.
import { folded } from "../../system/text.js";

export interface Person {
  first: string;
  last: string;
  zip: string;
}

/** Letters that Unicode does not split into a plain one and an accent, as an ASCII system writes them. */
const PLAIN_LETTERS: Record<string, string> = { Æ: "AE", Ð: "D", Đ: "D", Ł: "L", Ø: "O", Œ: "OE", Þ: "TH" };

/** Without case, accents, spaces and punctuation. */
export function lettersOf(name: string): string {
  // Unicode counts the okina and similar marks as letters, where other systems have an apostrophe or nothing.
  return folded(name)
    .replace(/[\u02b9-\u02bf]/g, "")
    .replace(/[^A-Z]/g, (letter) => PLAIN_LETTERS[letter] ?? letter);
}

function startOf(name: string): string {
  return lettersOf(name).slice(0, 3);
}

function firstWordOf(name: string): string {
  return lettersOf(name.trim().split(" ")[0] ?? "");
}

/** False if the holder matches only by last name, as a relative of the customer would too. */
export function hasFirstNameOf(customer: Person, holder: Person): boolean {
  return startOf(customer.first).startsWith(startOf(holder.first));
}

/** The five digits, with any leading zeros that a spreadsheet dropped. Blank for a placeholder. */
export function zipOf({ zip }: Person): string {
  const text = folded(zip);
  if (/^(0*|NA|NONE|NULL|UNKNOWN)$/.test(text)) return "";
  return (/^\d{3,8}$/.test(text) ? text.padStart(text.length > 5 ? 9 : 5, "0") : text).slice(0, 5);
}

/**
 * The holders under the customer's SSN who are accepted as the customer. The section's example accepts a match by last
 * name only, so that a nickname does not hide an account, but that also matches a relative. The section leaves the
 * logic to the bank, and a wrong disclosure cannot be undone. So if one holder has the customer's own name, a holder
 * with a different name is not accepted.
 */
export function matchingHolders<Holder extends Person>(customer: Person, holders: Holder[]): Holder[] {
  const agrees = (part: (person: Person) => string) => (holder: Person) =>
    part(customer) !== "" && part(customer) === part(holder);
  const hasZip = agrees(zipOf);
  const hasFirst = agrees(({ first }) => startOf(first));
  const hasLast = agrees(({ last }) => startOf(last));
  const hasWholeFirst = agrees(({ first }) => firstWordOf(first));

  const passed = holders.filter((holder) => (hasZip(holder) && hasFirst(holder)) || hasLast(holder));
  const knowsFirstName = passed.some(hasFirst);
  const knowsBothNames = passed.some((holder) => hasFirst(holder) && hasLast(holder));
  const partOf = passed.some(hasWholeFirst) ? firstWordOf : startOf;
  // An initial or a short form could be the customer's.
  const mayHaveFirst = ({ first }: Person): boolean =>
    partOf(customer.first).startsWith(partOf(first)) || partOf(first).startsWith(partOf(customer.first));
  return passed.filter((holder) =>
    hasLast(holder) ? !knowsFirstName || mayHaveFirst(holder) : !knowsBothNames || hasWholeFirst(holder),
  );
}
