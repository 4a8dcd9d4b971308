export const FURTHER_REASONS = [2, 3, 4, 5, 6] as const;

export const DECISION_COLUMNS = {
  required: ["submitter", "case_number", "decision", "reason_code"],
  optional: [
    "reason",
    ...FURTHER_REASONS.flatMap((number) => [`reason_code_${number}`, `reason_${number}`] as const),
    "eligible_from",
    "eligible_to",
    "rendered_date",
    "registration_number",
    "submission_type",
    "deferral_type",
    "deferral_date",
    "active_app_reg_no",
    "household",
    "batch_file",
  ],
} as const;

export type DecisionColumn = (typeof DECISION_COLUMNS)["required" | "optional"][number];
