import { countFigure, type Figure, type ReportSections } from "../../contract/report.js";
import { toDbTime } from "../../system/clock.js";
import { sumOf } from "../../system/collections.js";
import { overdueIfSentBefore } from "./lifecycle/overdue.js";
import { tablesOf } from "./tables.js";

export const reportSections: ReportSections = async ({ db, config, now }, { from, until }) => {
  const banks = await tablesOf(db)
    .selectFrom("e4641_requests")
    .select((eb) => {
      const count = eb.fn.countAll<number>();
      const onTheDay = (column: "queued_at" | "first_sent_at" | "responded_at"): typeof count =>
        count.filterWhere(column, ">=", toDbTime(from)).filterWhere(column, "<", toDbTime(until));
      const open = count.filterWhere("state", "in", ["queued", "sent"]);
      return [
        "institution" as const,
        onTheDay("queued_at").as("queued"),
        onTheDay("first_sent_at").as("sent"),
        onTheDay("responded_at").as("answered"),
        open.as("open"),
        open.filterWhere("first_sent_at", "<", overdueIfSentBefore(config, now)).as("overdue"),
        count.filterWhere("state", "=", "exception").as("exceptions"),
      ];
    })
    .groupBy("institution")
    .orderBy("institution")
    .execute();
  const total = (
    name: Exclude<keyof (typeof banks)[number], "institution">,
    label: string,
    asOf: Figure["asOf"],
  ): Figure =>
    countFigure(
      name,
      label,
      sumOf(banks, (bank) => bank[name]),
      asOf,
    );
  const overdueAt = banks.filter(({ overdue }) => overdue > 0).sort((a, b) => b.overdue - a.overdue);
  const figures = [
    total("queued", "Queued", "day"),
    total("sent", "Sent to banks", "day"),
    total("answered", "Answered", "day"),
    total("exceptions", "In exception", "now"),
    total("open", "Open", "now"),
    { ...total("overdue", "Overdue", "now"), needsAttention: overdueAt.length > 0 },
    ...overdueAt.map(({ institution, overdue }) => ({
      ...countFigure("overdue", `Overdue at ${institution}`, overdue, "now"),
      partner: institution,
    })),
  ];
  return [
    { title: "e4641 requests", figures, link: `/e4641/requests?state=${overdueAt.length > 0 ? "overdue" : "open"}` },
  ];
};
