import type { Figure, ReportSection, ReportSections } from "../../contract/report.js";
import { nextCutoff } from "../../system/cutoffs.js";
import { labelledTime } from "../../system/labelled-time.js";
import { dayOf } from "./books/days.js";
import { liabilityOf } from "./outbound/totals.js";
import { SETTLEMENT_CUTOFF, statesOf, ZONE } from "./settings.js";

/** The figures are those of the settlement report that has the day's date. */
export const reportSections: ReportSections = async ({ db, config, now }, { from }) => {
  const cutoff = nextCutoff(SETTLEMENT_CUTOFF, from.setZone(ZONE, { keepLocalTime: true }), []);
  const isOver = cutoff <= now;
  const sections: ReportSection[] = [];
  for (const [client, states] of statesOf(config)) {
    const liability = await liabilityOf({ db, client, from: dayOf(cutoff), to: dayOf(cutoff) });
    const figure = (name: keyof typeof liability, label: string, asOf: Figure["asOf"] = "day"): Figure => ({
      name,
      label,
      value: liability[name],
      unit: "cents",
      asOf,
    });
    sections.push({
      title: `EBT liability: ${states.map(({ id }) => id).join(", ")}`,
      books: client,
      figures: [
        figure("opening", "Opening"),
        figure("credits", "Credits"),
        figure("debits", "Debits"),
        figure("closing", isOver ? "Closing" : "Closing, so far"),
        figure("current", "Liability", "now"),
      ],
      note: `The settlement day ${isOver ? "ended" : "ends"} at ${labelledTime(cutoff, ZONE)}.`,
    });
  }
  return sections;
};
