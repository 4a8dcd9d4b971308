/** Of a bank's export of its accounts, which the responder reads and a test set's invented customers come in. */
export const EXPORT_COLUMNS = {
  required: [
    "ssn",
    "first_name",
    "last_name",
    "zip",
    "account_number",
    "account_type",
    "opened",
    "closed",
    "month",
    "balance",
  ],
  optional: [
    "interest",
    "middle_name",
    "designation",
    "joint",
    "direct_deposit",
    "account_description",
    "account_title",
    "will_not_respond",
  ],
} as const;
