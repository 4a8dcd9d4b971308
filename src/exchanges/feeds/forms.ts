/** The forms in which records are delivered. */
export const FORMS = ["jsonl", "csv", "layout"] as const;

export type Form = (typeof FORMS)[number];
