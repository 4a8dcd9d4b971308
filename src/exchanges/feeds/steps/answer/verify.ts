// The specification lists its codes, and not how SSA matches. The matching here is batchdock's.
import { yearFirst } from "../../../../records/dates.js";
import { folded } from "../../../../system/text.js";
import type { Identity, Person } from "./person.js";
import type { RequestRow } from "./request.js";

export interface Verification {
  verificationCode: string;
  verificationData: string;
  identityDiscrepancy: string;
  title2Status: string;
  title16Status: string;
}

export const NOT_ON_FILE: Verification = {
  verificationCode: "1",
  verificationData: "",
  identityDiscrepancy: "",
  title2Status: "N",
  title16Status: "N",
};

const SENT_LENGTH = { lastName: 7, firstName: 5 };
/** The most punctuation expected in the few characters that a request has for a name, as in DE LA C. */
const MOST_PUNCTUATION = 2;

/** Indexed by the sum of what differs: 1 for the birth date, 2 for the given name and 4 for the surname. */
const DISCREPANCY_CODES = ["", " 2", " 4", " 6", " 8", " A", " E", " G"];

type Agreement = Record<keyof Identity, boolean>;

export function verify(request: RequestRow, person: Person, ignoreSurname: boolean): Verification {
  const own = agreement(request, person);
  const ofBenefits = person.benefitIdentity ? agreement(request, person.benefitIdentity) : own;
  const match = matchCode(person, own, ofBenefits, ignoreSurname);
  if (match === "1") return NOT_ON_FILE;

  const differences =
    Number(!ofBenefits.birthDate) + 2 * Number(!ofBenefits.firstName) + 4 * Number(!ofBenefits.lastName);
  const statusOf = (status = "N"): string => (status === "Y" && differences > 0 ? "D" : status);
  const [verificationCode, verificationData] = withData(match, person);
  return {
    verificationCode,
    verificationData,
    identityDiscrepancy: person.title16Status === "Y" ? (DISCREPANCY_CODES[differences] ?? "") : "",
    title2Status: statusOf(person.title2Status),
    title16Status: statusOf(person.title16Status),
  };
}

function matchCode(person: Person, own: Agreement, ofBenefits: Agreement, ignoreSurname: boolean): string {
  const hasBenefits = person.title2Status === "Y" || person.title16Status === "Y";
  const isOverlaid = hasBenefits && ofBenefits.lastName && ofBenefits.birthDate;
  if (person.benefitsOnly) return isOverlaid ? "M" : "1";
  if (own.lastName) return own.birthDate ? "V" : isOverlaid ? "P" : "3";
  if (isOverlaid) return "R";
  return ignoreSurname && own.firstName && own.birthDate ? "F" : "5";
}

/** A death date and other SSNs are disclosed only if the request names the right person. */
function withData(match: string, { birthDate, deathDate, otherSsns }: Person): [code: string, data: string] {
  const isVerified = match !== "3" && match !== "5";
  if (isVerified && deathDate) return ["X", withSlashes(deathDate)];
  if (isVerified && otherSsns) return [otherSsns.length === 1 ? "*" : "&", otherSsns.join("")];
  return [match, match === "3" || match === "P" ? withSlashes(birthDate) : ""];
}

function withSlashes(ccyymmdd: string): string {
  return `${ccyymmdd.slice(4, 6)}/${ccyymmdd.slice(6)}/${ccyymmdd.slice(0, 4)}`;
}

function agreement(request: RequestRow, identity: Identity): Agreement {
  return {
    lastName: isSameName(request.lastName, identity.lastName, SENT_LENGTH.lastName),
    firstName: isSameName(request.firstName, identity.firstName, SENT_LENGTH.firstName),
    birthDate: yearFirst(request.birthDate) === identity.birthDate,
  };
}

/** A sender cuts a name to `length`, before or after it drops the punctuation. */
function isSameName(sent: string, onFile: string, length: number): boolean {
  const [letters, lettersOnFile] = [folded(sent), folded(onFile)];
  if (letters === "") return false;
  const wasCut = sent.length === length && letters.length >= length - MOST_PUNCTUATION;
  return (
    letters === lettersOnFile ||
    letters === folded(onFile.slice(0, length)) ||
    (wasCut && lettersOnFile.startsWith(letters))
  );
}
