import type { Figure, ReportSection, ReportSections } from "../../contract/report.js";
import type { Db } from "../../store/tables.js";
import { sumOf } from "../../system/collections.js";
import { nextCutoff } from "../../system/cutoffs.js";
import { labelledTime } from "../../system/labelled-time.js";
import { dayOf } from "./books/days.js";
import { tablesOf } from "./books/tables.js";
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
        ...(await reversedOn(db, client, dayOf(cutoff))),
        figure("closing", isOver ? "Closing" : "Closing, so far"),
        figure("current", "Liability", "now"),
      ],
      note: `The settlement day ${isOver ? "ended" : "ends"} at ${labelledTime(cutoff, ZONE)}.`,
    });
  }
  return sections;
};

/** No file of the day accounts for these debits. */
async function reversedOn(db: Db, client: string, day: string): Promise<Figure[]> {
  const ofClient = tablesOf(db).selectFrom("ebt_reversals").select("cents").where("client", "=", client);
  const reversals = await ofClient.where("settles_on", "=", day).execute();
  if (reversals.length === 0) return [];
  const value = sumOf(reversals, ({ cents }) => cents);
  return [{ name: "reversed", label: "Of the debits, reversed files", value, unit: "cents", asOf: "day" }];
}
