export interface Identity {
  lastName: string;
  firstName: string;
  /** CCYYMMDD */
  birthDate: string;
}

/** A row of the reference file. What it leaves blank is left out, to keep the temporary files small. */
export interface Person extends Identity {
  deathDate?: string;
  /** The identity in the benefit records, if it differs. */
  benefitIdentity?: Identity;
  /** The SSN appears only in the benefit records. */
  benefitsOnly?: boolean;
  publicFigure?: boolean;
  otherSsns?: string[];
  title2Status?: string;
  title16Status?: string;
  /** The part of the long response that follows the short one, without trailing blanks. */
  title2Data?: string;
}
