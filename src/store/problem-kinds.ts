/** The most urgent first. Users' scripts depend on these names. */
export const PROBLEM_KINDS = [
  "failed",
  "error",
  "undelivered",
  "mail",
  "webhook",
  "unconfirmed",
  "rejected",
  "nothing-accepted",
  "late",
  "not-collected",
  "key-expiry",
] as const;

export type ProblemKind = (typeof PROBLEM_KINDS)[number];
