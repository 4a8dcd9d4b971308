// Section 5.3.5: whether a name and address under an SSN are those of the customer in a request.
import { folded } from "../system/text.js";

export interface Person {
  first: string;
  last: string;
  zip: string;
}

/** Letters that Unicode does not split into a plain one and an accent, as an ASCII system writes them. */
const PLAIN_LETTERS: Record<string, string> = { Æ: "AE", Ð: "D", Đ: "D", Ł: "L", Ø: "O", Œ: "OE", Þ: "TH" };

/** The first three letters, without case, accents, spaces and punctuation. */
export function startOf(name: string): string {
  // Unicode counts the okina and its like as letters, where other systems have an apostrophe or nothing.
  return folded(name)
    .replace(/[\u02b9-\u02bf]/g, "")
    .replace(/[^A-Z]/g, (letter) => PLAIN_LETTERS[letter] ?? letter)
    .slice(0, 3);
}

/** The five digits, with any leading zeros that a spreadsheet dropped. Blank for a placeholder. */
export function zipOf({ zip }: Person): string {
  const text = folded(zip);
  if (/^(0*|NA|NONE|NULL|UNKNOWN)$/.test(text)) return "";
  return (/^\d{3,8}$/.test(text) ? text.padStart(text.length > 5 ? 9 : 5, "0") : text).slice(0, 5);
}

/** Once the SSN has matched: the ZIP code and the start of the first name, or else the start of the last. */
export function passesMatch(customer: Person, holder: Person): boolean {
  const agree = (part: (person: Person) => string): boolean => part(customer) !== "" && part(customer) === part(holder);
  return (agree(zipOf) && agree(({ first }) => startOf(first))) || agree(({ last }) => startOf(last));
}
