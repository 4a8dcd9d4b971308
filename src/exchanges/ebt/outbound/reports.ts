import type { Partner } from "../../../config/schema.js";
import type { Commit } from "../../../outbox/commit.js";
import { Layout } from "../../../records/layout.js";
import { stored } from "../../../schedule/clock.js";
import type { Period } from "../../exchange.js";
import { dayOf } from "../books/days.js";
import { detail, sendToStates, type OutboundRecord } from "./batch-file.js";
import { countyReport, dayReports, ledgerReports, type Report } from "./report-texts.js";
import { redemptionsByRetailer, totalsByCode, type Span } from "./totals.js";

/** At 14:30: the settlement reports, AMA and STARS. At midnight: the nightly reports, and on the first the monthly ones. */
export async function sendReports(commit: Commit, { cutoff }: Period): Promise<void> {
  const isMidnight = cutoff.hour === 0;
  const lastDay = isMidnight ? cutoff.minus({ days: 1 }) : cutoff;
  const send = (
    name: string,
    batchId: string | undefined,
    from: string,
    recordsOf: (span: Span, states: Partner[]) => Promise<OutboundRecord[]>,
  ): Promise<void> =>
    sendToStates(
      commit,
      { layout: Layout.builtIn(name), batchId, createdAt: cutoff },
      async function* (client, states) {
        yield await recordsOf({ db: commit.db, client, from, to: dayOf(lastDay) }, states);
      },
    );

  const day = dayOf(lastDay);
  if (!isMidnight) {
    await send("ebt-reports", "MSRPTS", day, async (span) => framed("SETTLE", span, await ledgerReports(span)));
    await send("ebt-ama", undefined, day, issuanceRecords);
    await send("ebt-stars", undefined, day, redemptionRecords);
    return;
  }
  await send("ebt-reports", "MSRPTN", day, async (span, states) =>
    framed("NIGHT", span, await dayReports(span.db, span.client, states, [stored(lastDay), stored(cutoff)])),
  );
  if (cutoff.day !== 1) return;
  await send("ebt-reports", "MSRPTM", dayOf(lastDay.startOf("month")), async (span) =>
    framed("MONTH", span, [...(await ledgerReports(span)), await countyReport(span)]),
  );
}

/** A header and a trailer around each report let the state break the file up. A report's id is its prefix and its place. */
function framed(prefix: string, { from, to }: Span, reports: Report[]): OutboundRecord[] {
  return reports.flatMap(({ title, lines }, index) => {
    const reportId = `${prefix}0${index + 1}`;
    return [
      { record: "reportHeader", values: { reportId, fromDate: from, toDate: to, title } },
      ...lines.map((text) => ({ record: "line", values: { text } })),
      { record: "reportTrailer", values: { reportId, lines: lines.length } },
    ];
  });
}

async function issuanceRecords(span: Span): Promise<OutboundRecord[]> {
  return (await totalsByCode(span)).map(({ code, entries, change }) =>
    detail({
      settlementDate: span.to,
      transactionCode: code,
      creditDebitIndicator: change > 0 ? "C" : "D",
      entries,
      amount: Math.abs(change),
    }),
  );
}

async function redemptionRecords(span: Span): Promise<OutboundRecord[]> {
  return (await redemptionsByRetailer(span)).map(({ fns_number, ...sums }) =>
    detail({ settlementDate: span.to, fnsNumber: fns_number || 0, ...sums }),
  );
}
