import { masked } from "../../records/findings.js";
import { UserError } from "../../system/errors.js";
import { isLongerThan, printable } from "../../system/text.js";

const MAX_LENGTH = 1000;

/** What an operator typed, on one line. It is stored without encryption and may be mailed, so it is masked. */
export function storableNote(typed: string, what: "note" | "reason"): string {
  const note = masked(printable(typed.trim().replace(/\s+/g, " ")));
  if (isLongerThan(note, MAX_LENGTH)) throw new UserError(`A ${what} may have at most ${MAX_LENGTH} characters.`);
  return note;
}
