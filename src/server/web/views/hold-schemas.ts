import { z } from "zod";

const instant = z.string().describe("ISO 8601");
const cents = z.int().nullable().describe("Null if the file has no dollars, or they are not known");

export const comparisonSchema = z.object({
  reasons: z.array(z.string()),
  counts: z.object({ records: z.int(), accepted: z.int(), rejected: z.int() }),
  cents,
  earlierFiles: z
    .array(z.object({ id: z.string(), name: z.string(), at: instant, records: z.int(), accepted: z.int(), cents }))
    .describe("Those that it is compared with, oldest first"),
});

export const reviewSchema = comparisonSchema.extend({
  effects: z.array(z.string()).describe("With counts and cents, what applying the file would have done at heldAt"),
  firstDue: z.object({ at: instant, what: z.string() }).nullable().describe("From when somebody is kept waiting"),
  approvers: z.int().describe("How many people a release needs"),
  approvals: z.array(z.object({ by: z.string(), reason: z.string().nullable(), at: instant })),
  decidedBy: z.string().nullable(),
});

export const holdSchema = z.object({
  heldAt: instant,
  state: z.enum(["held", "released", "refused"]),
  decidedAt: instant.nullable(),
  refusalReason: z.string().nullable(),
  filesBehind: z.int().describe("The partner's later files that wait for the decision"),
  review: reviewSchema.optional().describe("Absent for a partner"),
});

/** These are part of a file's details. */
export const holdFields = {
  hold: holdSchema.optional().describe("Present if the file is held, or was"),
  unusual: comparisonSchema.optional().describe("Present if it was applied though unusual. Absent for a partner"),
  waitsBehind: z.string().optional().describe("Present while it waits behind a held file: that file's id"),
};
