import { comparisonFor } from "../../dist/site/usual/comparison.js";
import { reasonsFor } from "../../dist/site/usual/judge.js";

/** Returns a function that judges each file that it is given against those before it, without a database. */
export function judge({ hold, zone = "America/Chicago" } = {}) {
  const histories = new Map();
  return ({ at, series = "", records, refused = 0, ...measures }) => {
    const history = histories.get(series) ?? histories.set(series, []).get(series);
    const counts = { records, accepted: records - refused, rejected: refused };
    const comparison = comparisonFor({ at: at.setZone(zone), records, holidays: [] }, history.slice(-300));
    const outcome = { verdict: refused > 0 ? "partial" : "accepted", counts, measures };
    history.push({ at: at.toISO(), ...counts, cents: measures.cents ?? null, repeated: measures.repeated ?? null });
    return reasonsFor({ id: "mdhs", hold }, outcome, comparison);
  };
}

/** Judges the files of `stateYear`. `seriesOf` gives a file's batch id. */
export function judgedYear(files, seriesOf, options) {
  const next = judge(options);
  const sum = (amounts) => amounts.reduce((total, cents) => total + cents, 0);
  return files.map((file) => {
    const { at, amounts, refused, repeated } = file;
    const cents = sum(amounts.slice(0, amounts.length - refused));
    const repeatedCents = sum(amounts.slice(0, repeated));
    const reasons = next({
      at,
      series: seriesOf(file),
      records: amounts.length,
      refused,
      cents,
      repeated,
      repeatedCents,
    });
    return { ...file, reasons };
  });
}
