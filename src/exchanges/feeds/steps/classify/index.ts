import { z } from "zod";
import { calendarDate, text } from "../../../../config/values.js";
import { defineStep } from "../step.js";

const settings = {
  periodEnd: z
    .string({ error: "Give the period's last day, such as 2026-03-31." })
    .refine(
      (value) => value === "previous" || calendarDate.safeParse(value).success,
      "Use a date such as 2026-03-31, or previous.",
    )
    .describe("the last day of the period, or previous for the last month or quarter that has ended"),
  periodStart: calendarDate.optional().describe("its first day (default: that of its month or quarter)"),
  table: text.optional().describe("a table of subpopulations, in YAML (default: the layout's own)"),
  reported: text.optional().describe("the counts to compare with: CSV or JSON Lines with cell and count"),
};

export type ClassifySettings = z.infer<z.ZodObject<typeof settings>>;

export const classify = defineStep({
  name: "classify",
  description: "count records by subpopulation, and compare the counts with those that were reported",
  example: "batchdock feed classify appeals.txt --as dv-benefits-10 --period-end 2006-03-31 --reported eta9055.csv",
  settings,
  files: ["table", "reported"],
  load: () => import("./classify.js"),
});
