import { z } from "zod";
import { isSuspendedPartner } from "../../../config/suspension.js";
import { partsOfCursor, type Page } from "../../../contract/reader.js";
import {
  dayOutlines,
  SHOWN_DEADLINE_STATES,
  withDetails,
  type DayOutline,
  type PartnerDay,
} from "../../../site/today.js";
import { parseDate } from "../../../records/dates.js";
import { heldFiles } from "../../../store/holds.js";
import type { RequestContext } from "../request-context.js";
import { searchText } from "./filters.js";
import { openProblemCounts } from "./partner-problems.js";
import { pageSchema, paging } from "./schemas.js";

export const todayFilter = paging.extend({
  day: z
    .string()
    .refine((text) => /^2\d\d\d/.test(parseDate(text) ?? ""), "Use a date such as 2026-03-02.")
    .optional()
    .describe("The default is today"),
  q: searchText.describe("Part of a partner's id"),
});

const partnerDaySchema = z.object({
  partner: z.string(),
  expected: z.int().describe("Files that were due on the day"),
  arrived: z.int(),
  accepted: z.int().describe("Arrivals that were accepted in whole or in part"),
  refused: z.int().describe("Arrivals that were rejected, failed, or had nothing accepted"),
  held: z.int().describe("Arrivals that are held, and so neither accepted nor refused"),
  answered: z.int().describe("Arrivals that caused an output which has been delivered"),
  outputs: z.int().describe("Outputs that were made for the partner on the day"),
  collected: z.int(),
  collectionUnknown: z.int(),
  suspended: z.literal(true).optional().describe("Present if it is suspended now, whatever the day"),
  openProblems: z.int().describe("Now, whatever the day"),
  heldFileId: z.string().nullable().describe("The file that is held now, whatever the day"),
  deadlines: z.array(
    z.object({
      what: z.string(),
      dueAt: z.string().describe("ISO 8601, in UTC"),
      expected: z.int(),
      accepted: z.int(),
      state: z.enum(SHOWN_DEADLINE_STATES),
    }),
  ),
});

export const todaySchema = pageSchema(partnerDaySchema)
  .extend({ day: z.string(), zone: z.string(), partners: z.int(), inTrouble: z.int() })
  .describe("One page of the partners' day");

export type ShownDay = PartnerDay & { suspended?: true; openProblems: number; heldFileId: string | null };

export interface Today extends Page<ShownDay> {
  day: string;
  zone: string;
  /** These two count all pages. */
  partners: number;
  inTrouble: number;
}

/** Trouble first, then the partners with files or deadlines, then the rest. */
export async function todayOf(context: RequestContext, filter: z.infer<typeof todayFilter>): Promise<Today> {
  const { zone, now, config } = context;
  const { cursor, limit, q = "" } = filter;
  const day = (parseDate(filter.day ?? "") ?? now.setZone(zone).toFormat("yyyyMMdd")).replace(/(....)(..)/, "$1-$2-");
  const start = cursor ? Number(partsOfCursor(cursor, /^from\.(\d{1,9})$/)[0]) : 0;
  const query = { day, zone, partner: context.partner?.id };
  const problems = await openProblemCounts(context);
  const held = new Map((await heldFiles(context.db, query.partner)).map(({ partner, id }) => [partner, id]));
  const rank = ({ partner, deadlines, hasFiles }: DayOutline): number => {
    if (held.has(partner) || deadlines.some(({ state }) => state === "late")) return 0;
    if (problems.has(partner)) return 1;
    return hasFiles || isSuspendedPartner(config, partner) || config.partners.get(partner)?.expect.length ? 2 : 3;
  };
  const ranked = (await dayOutlines(context, query))
    .filter(({ partner }) => partner.includes(q.toLowerCase()))
    .map((outline) => ({ outline, rank: rank(outline) }))
    .sort((a, b) => a.rank - b.rank);
  const shown = ranked.slice(start, start + limit).map(({ outline }) => outline);
  return {
    day,
    zone,
    partners: ranked.length,
    inTrouble: ranked.filter(({ rank }) => rank <= 1).length,
    items: (await withDetails(context, query, shown)).map((item) => ({
      ...item,
      ...(isSuspendedPartner(config, item.partner) && { suspended: true as const }),
      openProblems: problems.get(item.partner) ?? 0,
      heldFileId: held.get(item.partner) ?? null,
    })),
    nextCursor: start + limit < ranked.length ? `from.${start + limit}` : null,
  };
}
