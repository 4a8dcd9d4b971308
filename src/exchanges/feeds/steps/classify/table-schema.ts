// The schema of a table of subpopulations. Every value is read as text, so that 3.10 is not 3.1.
import { z } from "zod";
import { choice, list, matching, text } from "../../../../config/values.js";

/** In hundredths of a percent. */
const tolerance = matching(/^\d{1,3}(\.\d\d?)?$/, "Use a percentage without its sign, such as 2 or 0.5.").transform(
  (percent) => Math.round(Number(percent) * 100),
);

const items = list(text).refine((all) => all.length > 0, "Give at least one.");

function named<Item>(item: z.ZodType<Item>): z.ZodType<Record<string, Item>> {
  return z.record(z.string(), item).refine((all) => Object.keys(all).length > 0, "Give at least one.");
}

export const tableSchema = z.strictObject({
  version: z.literal("1", "This batchdock reads version 1."),
  period: choice("month", "quarter"),
  identifiedBy: text.optional(),
  tolerance: tolerance.default(0),
  conditions: z.record(z.string(), text).default({}),
  subpopulations: named(items),
  groups: z.record(z.string(), z.strictObject({ tolerance: tolerance.optional(), cells: named(items) })).default({}),
});

export type TableDefinition = z.infer<typeof tableSchema>;
