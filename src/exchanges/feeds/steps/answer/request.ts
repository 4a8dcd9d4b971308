import type { CheckedRecord } from "../../../../records/layout/check-layout.js";
import type { Layout } from "../../../../records/layout/layout.js";
import type { Row } from "../../../../records/layout/record-layout.js";
import { UserError } from "../../../../system/errors.js";

const REQUEST_FIELDS = [
  ...(["requestingState", "applid", "requestDate", "requestTime", "pin"] as const),
  ...(["ssn", "firstName", "middleInitial", "lastName", "birthDate", "sex", "stateAgencyCode"] as const),
];

export type RequestField = (typeof REQUEST_FIELDS)[number];
export type RequestRow = Row<RequestField>;

export interface Request extends CheckedRecord {
  row: RequestRow;
}

/** A site may have its own copy of the layout, so this checks the fields and not the name. */
export function checkRequestLayout(layout: Layout): void {
  const missing = REQUEST_FIELDS.find((name) => layout.records.some((record) => record.isDetail && !record.find(name)));
  if (missing)
    throw new UserError(`The answer step reads UIQ requests, and ${layout.name} has no ${missing}. Use uiq-request.`);
}

export function invalidFields({ findings }: Request): string[] {
  return findings.flatMap(({ severity, field }) => (severity === "error" && field ? [field] : []));
}
