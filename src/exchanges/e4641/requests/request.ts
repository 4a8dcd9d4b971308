import { masked } from "../../../records/findings.js";
import type { Row } from "../../../records/layout/record-layout.js";
import { columnsNamed } from "../../../records/table/table.js";
import { fromDbTime } from "../../../system/clock.js";
import { ZONE } from "../settings.js";

export const REQUEST_COLUMNS = {
  required: ["institution", "start", "end", "ssn", "first_name", "last_name", "address", "city", "state", "zip"],
  optional: [
    "request_id",
    "middle_name",
    "rep_first_name",
    "rep_middle_name",
    "rep_last_name",
    "rep_address",
    "rep_city",
    "rep_state",
    "rep_zip",
    "rep_phone",
    "applicant_first_name",
    "applicant_middle_name",
    "applicant_last_name",
    "accounts",
    "remarks",
    "retransmit",
    "submitted",
  ],
} as const;

export const UPDATES_FORMAT = "e4641-updates";
export const UPDATE_COLUMNS = { required: ["institution", "request_id", "action"], optional: ["comments"] } as const;

export function isUpdatesFile(opening: string): boolean {
  return columnsNamed(opening, UPDATE_COLUMNS) === 1 && columnsNamed(opening, REQUEST_COLUMNS) < 0.5;
}

export type RequestColumn = (typeof REQUEST_COLUMNS)["required" | "optional"][number];

/** A request as an agency wrote it, in a table or in XML. */
export type RequestRow = Row<RequestColumn>;

// The keys of these three are the XML elements' names.
export type Name = Record<"lastName" | "middleName" | "firstName", string>;
export type Address = Record<"address" | "city" | "state" | "zip", string>;
export type Representative = Name & Address & Record<"phone", string>;

/** An account that the customer is said to have. */
export interface AllegedAccount {
  number: string;
  SSIDirectDeposit: string;
  joint: string;
}

export interface AssetRequest {
  id: string;
  /** CCYYMM. */
  start: string;
  end: string;
  retransmit: boolean;
  rep: Representative;
  customer: Name & Address & Record<"ssn", string>;
  applicant: Name;
  accounts: AllegedAccount[];
  remarks: string;
  /** CCYYMMDD, for a request that was first made by other means. */
  submitted?: string;
}

/** CCYYMMDD. */
export function submittedOn(request: AssetRequest, queuedAt: string): string {
  return request.submitted ?? fromDbTime(queuedAt, ZONE).toFormat("yyyyMMdd");
}

export const MAX_REQUEST_ID = 12;

export function isBlank(group: Record<string, string>): boolean {
  return Object.values(group).every((value) => value === "");
}

/** Until a request is found for it, an id may be anything, such as an SSN in the wrong place. */
export function shownRequestId(id: string | undefined): string | undefined {
  return id && id.length <= MAX_REQUEST_ID ? masked(id) : undefined;
}
