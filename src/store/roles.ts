export const USER_ROLES = ["operator", "auditor", "partner"] as const;

/** A monitor may read /metrics and nothing else. */
export const TOKEN_ROLES = [...USER_ROLES, "monitor"] as const;

export type AccountRole = (typeof TOKEN_ROLES)[number];

export const ACCOUNT_NAME = /^[a-z0-9][a-z0-9._@-]{0,63}$/;
