import type { DateTime } from "luxon";
import type { Commit } from "../../../contract/commit.js";
import { toDbTime } from "../../../system/clock.js";
import { dayOf } from "../books/days.js";
import { statesOf } from "../settings.js";
import { detail, type OutboundRecord } from "./batch-file.js";
import { countyReport, dayReports, ledgerReports, type Report } from "./report-texts.js";
import { redemptionsByRetailer, totalsByCode, type Span } from "./totals.js";

type Records = AsyncGenerator<OutboundRecord[]>;

function spanOf({ db }: Commit, client: string, first: DateTime, last = first): Span {
  return { db, client, from: dayOf(first), to: dayOf(last) };
}

export async function* settlementReports(commit: Commit, client: string, cutoff: DateTime): Records {
  const span = spanOf(commit, client, cutoff);
  yield framed("SETTLE", span, await ledgerReports(span));
}

export async function* nightlyReports(commit: Commit, client: string, midnight: DateTime): Records {
  const day = midnight.minus({ days: 1 });
  const states = statesOf(commit.config).get(client) ?? [];
  const reports = await dayReports(commit.db, client, states, [toDbTime(day), toDbTime(midnight)]);
  yield framed("NIGHT", spanOf(commit, client, day), reports);
}

export async function* monthlyReports(commit: Commit, client: string, midnight: DateTime): Records {
  const lastDay = midnight.minus({ days: 1 });
  const span = spanOf(commit, client, lastDay.startOf("month"), lastDay);
  yield framed("MONTH", span, [...(await ledgerReports(span)), await countyReport(span)]);
}

/** A header and a trailer around each report let the state split the file. A report's id is its prefix and number. */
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

export async function* issuanceOf(commit: Commit, client: string, cutoff: DateTime): Records {
  const span = spanOf(commit, client, cutoff);
  yield (await totalsByCode(span)).map(({ code, entries, change }) =>
    detail({
      settlementDate: span.to,
      transactionCode: code,
      creditDebitIndicator: change > 0 ? "C" : "D",
      entries,
      amount: Math.abs(change),
    }),
  );
}

export async function* redemptionsOf(commit: Commit, client: string, cutoff: DateTime): Records {
  const span = spanOf(commit, client, cutoff);
  yield (await redemptionsByRetailer(span)).map(({ fns_number, ...sums }) =>
    detail({ settlementDate: span.to, fnsNumber: fns_number || 0, ...sums }),
  );
}
