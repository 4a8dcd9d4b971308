export interface Identity {
  lastName: string;
  firstName: string;
  /** CCYYMMDD */
  birthDate: string;
}

/** A row of the reference file. What it leaves blank is left out, to keep the temporary files small. */
export interface Person extends Identity {
  deathDate?: string;
  /** As the benefit records have it, where that differs. */
  benefitIdentity?: Identity;
  /** The SSN is known from the benefit records alone. */
  benefitsOnly?: boolean;
  publicFigure?: boolean;
  otherSsns?: string[];
  title2Status?: string;
  title16Status?: string;
  /** The long response's part beyond the short one's, without its trailing blanks. */
  title2Data?: string;
}
