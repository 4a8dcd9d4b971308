// The report as `report --json` and the API give it. Users' scripts depend on these names.
import type { ReportSection } from "../../contract/report.js";
import type { ProblemJson } from "../../store/problems.js";

export interface DailyReport {
  /** YYYY-MM-DD in `zone`. */
  day: string;
  zone: string;
  madeAt: string;
  isDayOver: boolean;
  /** Open at `madeAt`, whichever day the report is about. */
  problems: ProblemJson[];
  /** Open at some time of the day, and ended by `madeAt`. */
  closedProblems: ProblemJson[];
  partners: PartnerReport[];
  exchanges: (ReportSection & { exchange: string; error?: string })[];
}

export interface PartnerReport {
  partner: string;
  /** Present if it is suspended at `madeAt`. */
  suspended?: true;
  /** The files that came on the day, as on the Today page. */
  arrived: number;
  /** The files that were finished on the day. */
  received: Received[];
  /** How many of those came on an earlier day, and then waited or were replayed. */
  arrivedEarlier: number;
  /** The files whose deadline passed on the day, and how many of them have been accepted. */
  expected: number;
  expectedAccepted: number;
  /** Outputs delivered on the day. */
  delivered: number;
  /** The rest are as of `madeAt`. A held file is in no other count but `arrived`. */
  held: number;
  /** What those would pay. It is null if they have no dollars. */
  heldCents: number | null;
  waiting: number;
  undelivered: number;
  uncollected: number;
}

/** A partner's arrivals of one format that were finished on one day. */
export interface FileTotals {
  format: string | null;
  files: number;
  /** Rejected, failed, or with nothing accepted. */
  filesNotAccepted: number;
  filesRejected: number;
  filesFailed: number;
  /** These three are of the other files, so that a corrected file's records count once. */
  records: number;
  accepted: number;
  rejected: number;
  /** The sums of the `Measures`. They are null unless every accepted file has them. */
  cents: number | null;
  takenBackCents: number | null;
}

export interface Received extends FileTotals {
  /** It is null where there is too little history. */
  usual: Usual | null;
  againstUsual: "higher" | "lower" | "similar" | null;
}

/** The medians of earlier days like this one. Only accepted files count. */
export interface Usual {
  basis: "weekday" | "month";
  days: number;
  files: number;
  accepted: number;
  cents: number | null;
}
