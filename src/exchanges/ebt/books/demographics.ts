import type { Row } from "../../../records/layout/record-layout.js";

export const DEMOGRAPHIC_FIELDS = [
  "ssn",
  "firstName",
  "middleInitial",
  "lastName",
  "streetAddress1",
  "streetAddress2",
  "city",
  "state",
  "zip",
  "countyCode",
  "dateOfBirth",
  "caseWorkerId",
  "languageCode",
  "provider1",
  "databaseLocator",
] as const;

export type Demographics = Row<(typeof DEMOGRAPHIC_FIELDS)[number]>;

export const PRIMARY = "01";
