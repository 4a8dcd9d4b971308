export const STATE_NAMES = {
  queued: "queued",
  sent: "sent",
  responded: "responded",
  exception: "in exception",
  cancelled: "cancelled",
};

export type RequestState = keyof typeof STATE_NAMES;

export const REQUEST_STATES = Object.keys(STATE_NAMES) as RequestState[];

/** The seven steps of section 7.3.1, in their order. */
export const EXCEPTION_STEPS = [
  "agency-notified",
  "bank-notified",
  "form-completed",
  "form-received",
  "form-checked",
  "form-forwarded",
  "acknowledged",
] as const;

export type ExceptionStep = (typeof EXCEPTION_STEPS)[number];
