/** Within a severity, the most urgent first. Users' scripts depend on these names. */
export const PROBLEM_KINDS = [
  "held",
  "failed",
  "error",
  "configuration",
  "undelivered",
  "pull",
  "mail",
  "webhook",
  "unconfirmed",
  "unusual",
  "rejected",
  "nothing-accepted",
  "not-processed",
  "late",
  "not-collected",
  "left-out",
  "key-expiry",
  "old-key",
  "key-approval",
] as const;

export type ProblemKind = (typeof PROBLEM_KINDS)[number];
