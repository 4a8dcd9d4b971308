// The processor's back-office files, which are told apart by their columns.
import { columnsNamed, type TableSpec } from "../../../records/table/table.js";

export const MERCHANT_COLUMNS = [
  "fns_number",
  "terminal_id",
  "merchant_name",
  "merchant_address",
  "merchant_city",
  "merchant_state",
  "merchant_zip",
  "merchant_country",
  "entry",
] as const;

export const PROCESSOR_FILES = {
  "ebt-transactions": {
    title: "card transactions",
    required: ["id", "time", "code", "amount", "pan"],
    optional: ["original_id", "case_number", "document_id", "available_date", "benefit_month", ...MERCHANT_COLUMNS],
  },
  "ebt-claims": {
    title: "adjustment claims",
    required: ["claim_id", "time", "status"],
    optional: ["reason", "direction", "amount", "pan", "case_number", "original_id", ...MERCHANT_COLUMNS],
  },
  "ebt-terminal-cases": {
    title: "disaster cases opened at the administrative terminal",
    required: [
      "case_number",
      "event_id",
      "pan",
      "household_size",
      "first_name",
      "last_name",
      "street_address_1",
      "city",
      "state",
      "zip",
      "county_code",
      "case_worker_id",
    ],
    optional: ["ssn", "middle_initial", "street_address_2", "date_of_birth", "language_code"],
  },
  "ebt-card-statuses": { title: "lost, stolen and locked cards", required: ["pan", "card_status"], optional: [] },
  "ebt-events": { title: "disaster events", required: ["event_id", "event_status"], optional: [] },
  "ebt-card-stock": { title: "disaster card stock", required: ["stock_pan"], optional: [] },
} as const satisfies Record<string, TableSpec<string> & { title: string }>;

export type ProcessorFormat = keyof typeof PROCESSOR_FILES;
export type ColumnOf<Format extends ProcessorFormat> = (typeof PROCESSOR_FILES)[Format][
  "required" | "optional"][number];

/** Picks the closest match even if a column is missing, so that the error can name that column. */
export function processorFormatOf(opening: string): ProcessorFormat | undefined {
  const shares = Object.entries(PROCESSOR_FILES).map(([format, spec]) => ({
    format,
    share: columnsNamed(opening, spec),
  }));
  return shares.filter(({ share }) => share > 0.5).sort((a, b) => b.share - a.share)[0]?.format as
    ProcessorFormat | undefined;
}
