// What an exchange adds to the daily report. It is mailed, so it holds totals and nothing personal.
import type { DateTime } from "luxon";
import type { Reader } from "./reader.js";

/** A calendar day in the report's time zone. `from` is included and `until` is not. */
export interface ReportDay {
  from: DateTime;
  until: DateTime;
}

export interface Figure {
  /** Users' scripts depend on it. */
  name: string;
  label: string;
  value: number;
  unit: "count" | "cents";
  /** `now` is the time at which the report is made, whichever day it is about. */
  asOf: "day" | "now";
  /** Set if the figure is one partner's share. */
  partner?: string;
  needsAttention?: boolean;
}

export interface ReportSection {
  title: string;
  /** Which of the exchange's separate sets of records this is, if it has several. */
  books?: string;
  figures: Figure[];
  note?: string;
  /** A path in the console. */
  link?: string;
}

/** It runs outside any transaction, so figures that must agree come from one query. */
export type ReportSections = (reader: Reader, day: ReportDay) => Promise<ReportSection[]>;

export function countFigure(name: string, label: string, value: number, asOf: Figure["asOf"]): Figure {
  return { name, label, value, unit: "count", asOf };
}
