import type { DateTime } from "luxon";
import type { Commit } from "../../../contract/commit.js";
import { activityOf } from "./activity.js";
import { claimStepsOf } from "./adjustments.js";
import { age } from "./aging.js";
import type { OutboundRecord } from "./batch-file.js";
import { cardholdersOf } from "./cardholders.js";
import { householdsOf } from "./households.js";
import { issuanceOf, monthlyReports, nightlyReports, redemptionsOf, settlementReports } from "./reports.js";

export interface StateFile {
  batchId: string;
  layout: string;
  job: string;
  /** Set if the file is due at only some of its job's cut-offs. */
  isDue?: (cutoff: DateTime) => boolean;
  unlessEmpty?: boolean;
  /** Called once for each cut-off, while the books are as they were at that time. It may change them. */
  records: (commit: Commit, client: string, cutoff: DateTime) => AsyncIterable<OutboundRecord[]>;
}

const settlement = { job: "ebt-reports", isDue: ({ hour }: DateTime) => hour !== 0 };
const nightly = { job: "ebt-reports", isDue: ({ hour }: DateTime) => hour === 0 };
const monthly = { job: "ebt-reports", isDue: ({ hour, day }: DateTime) => hour === 0 && day === 1 };

const FILES: StateFile[] = [
  { batchId: "MSACTV", layout: "ebt-activity", job: "ebt-activity", records: activityOf },
  { batchId: "MSAGE", layout: "ebt-aging", job: "ebt-aging", records: age },
  { batchId: "MSADJA", layout: "ebt-adjustments", job: "ebt-adjustments", records: claimStepsOf },
  { batchId: "MSCARD", layout: "ebt-cardholders", job: "ebt-cardholders", records: cardholdersOf },
  { batchId: "MSHHLD", layout: "ebt-households", job: "ebt-households", unlessEmpty: true, records: householdsOf },
  { batchId: "MSRPTS", layout: "ebt-reports", ...settlement, records: settlementReports },
  { batchId: "MSAMA", layout: "ebt-ama", ...settlement, records: issuanceOf },
  { batchId: "MSSTAR", layout: "ebt-stars", ...settlement, records: redemptionsOf },
  { batchId: "MSRPTN", layout: "ebt-reports", ...nightly, records: nightlyReports },
  { batchId: "MSRPTM", layout: "ebt-reports", ...monthly, records: monthlyReports },
];

export function filesOf(job: string, cutoff: DateTime): StateFile[] {
  return FILES.filter((file) => file.job === job && (file.isDue?.(cutoff) ?? true));
}
