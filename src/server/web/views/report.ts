import { z } from "zod";
import { calendarDate } from "../../../config/values.js";
import { dailyReport, dayNamed } from "../../../site/report/daily-report.js";
import type { DailyReport } from "../../../site/report/shape.js";
import type { RequestContext } from "../request-context.js";
import { problemSchema } from "./schemas.js";

export const reportQuery = z.object({
  day: calendarDate.optional().describe("YYYY-MM-DD. The default is today so far"),
});

export function reportOf(context: RequestContext, { day }: z.infer<typeof reportQuery>): Promise<DailyReport> {
  return dailyReport(context, dayNamed(context, day));
}

const count = z.int();
const cents = z.int().nullable().describe("Null if the files have no dollars, or they are not known");

const receivedSchema = z.object({
  format: z.string().nullable(),
  files: count,
  filesNotAccepted: count.describe("Rejected, failed, or with nothing accepted"),
  filesRejected: count,
  filesFailed: count,
  records: count.describe("Of the files that were accepted, in whole or in part"),
  accepted: count,
  rejected: count,
  cents,
  takenBackCents: cents,
  usual: z
    .object({ basis: z.enum(["weekday", "month"]), days: count, files: count, accepted: count, cents })
    .nullable()
    .describe("Null if there is too little history"),
  againstUsual: z.enum(["higher", "lower", "similar"]).nullable(),
});

const figureSchema = z.object({
  name: z.string(),
  label: z.string(),
  value: z.int(),
  unit: z.enum(["count", "cents"]),
  asOf: z.enum(["day", "now"]),
  partner: z.string().optional(),
  needsAttention: z.boolean().optional(),
});

export const reportSchema = z
  .object({
    day: z.string(),
    zone: z.string(),
    madeAt: z.string(),
    isDayOver: z.boolean(),
    problems: z.array(problemSchema).describe("Open now"),
    closedProblems: z.array(problemSchema).describe("Open at some time of the day, and ended since"),
    partners: z.array(
      z.object({
        partner: z.string(),
        suspended: z.literal(true).optional().describe("Present if it is suspended now"),
        arrived: count.describe("The files that came on the day"),
        received: z.array(receivedSchema).describe("The files that were finished on the day, by format"),
        arrivedEarlier: count.describe("How many of the finished files came on an earlier day"),
        expected: count,
        expectedAccepted: count,
        delivered: count,
        held: count.describe("Files that are held now, and so not accepted"),
        heldCents: cents,
        waiting: count,
        undelivered: count,
        uncollected: count,
      }),
    ),
    exchanges: z.array(
      z.object({
        exchange: z.string(),
        title: z.string(),
        books: z.string().optional(),
        figures: z.array(figureSchema),
        note: z.string().optional(),
        link: z.string().optional(),
        error: z.string().optional(),
      }),
    ),
  })
  .describe("A day's report") satisfies z.ZodType<DailyReport>;
