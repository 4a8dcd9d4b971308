import { parseDate } from "../../../records/dates.js";
import type { Row } from "../../../records/layout/record-layout.js";
import { describeError, type Rule } from "../../../records/rules.js";
import { insertRows } from "../../../store/bulk.js";
import { PRIMARY } from "../books/demographics.js";
import { tablesOf } from "../books/tables.js";
import { AccountPosting } from "../maintenance/account-posting.js";
import { accountDetail, accountEdits, type AccountField, type AccountRow } from "../maintenance/account-rules.js";
import type { Rejection } from "../maintenance/kind.js";
import { ZONE } from "../settings.js";
import { PROCESSOR_FILES, type ColumnOf } from "./columns.js";
import { decline, type Decline, type ProcessorFile } from "./file.js";
import { checkRow, INVALID, panOf } from "./values.js";

type EventRow = Row<ColumnOf<"ebt-events">>;

const eventRules: Rule<EventRow>[] = [
  {
    code: INVALID,
    field: "event_id",
    fails: (row) => !/^\d{1,7}$/.test(row.event_id) || Number(row.event_id) === 0,
    fix: "Use a number from 1 to 9999999.",
  },
  {
    code: INVALID,
    field: "event_status",
    fails: (row) => !/^(in)?active$/i.test(row.event_status),
    fix: "Use active or inactive.",
  },
];

export const eventFile: ProcessorFile<keyof EventRow> = {
  key: "event_id",
  check: (row, context) => checkRow(row, eventRules, context),
  start(commit, { clientNumber: client }) {
    const latest = new Map<string, number>();
    return {
      load: () => Promise.resolve(latest.clear()),
      post: (row) => void latest.set(row.event_id.padStart(7, "0"), Number(/^active$/i.test(row.event_status))),
      save: () =>
        insertRows(
          tablesOf(commit.db),
          "ebt_events",
          [...latest].map(([event_id, active]) => ({ client, event_id, active })),
          ["client", "event_id"],
        ),
    };
  },
};

type CaseInput = Row<ColumnOf<"ebt-terminal-cases">>;

/** A terminal's case is an account set-up with other column names, and must pass the same edits. */
function asSetUp(row: CaseInput): AccountRow {
  const padded = (text: string, width: number): string => (/^\d+$/.test(text) ? text.padStart(width, "0") : text);
  return {
    actionCode: "01",
    primaryAlternateIndicator: PRIMARY,
    cardholderAccess: "01",
    cardIssuanceIndicator: "0",
    caseNumber: row.case_number,
    eventId: padded(row.event_id, 7),
    pan: panOf(row.pan),
    householdSize: padded(row.household_size, 2),
    ssn: row.ssn.replaceAll("-", ""),
    firstName: row.first_name,
    middleInitial: row.middle_initial,
    lastName: row.last_name,
    streetAddress1: row.street_address_1,
    streetAddress2: row.street_address_2,
    city: row.city,
    state: row.state.toUpperCase(),
    zip: row.zip.replace(/^(\d{5})(?:-(\d{4}))?$/, (_, five: string, four?: string) => five + (four ?? "0000")),
    countyCode: row.county_code,
    dateOfBirth: parseDate(row.date_of_birth) ?? row.date_of_birth,
    caseWorkerId: row.case_worker_id,
    languageCode: row.language_code.toUpperCase() || "ENU",
    provider1: "",
    databaseLocator: "",
  };
}

function inColumnTerms({ code, field, which, fix }: Rejection<AccountField>, setUp: AccountRow): Decline {
  const { required, optional } = PROCESSOR_FILES["ebt-terminal-cases"];
  const column = [...required, ...optional].find((name) => name.replaceAll("_", "") === field.toLowerCase());
  if (!column) return decline(code, "case_number", "The case has been opened already.");
  return decline(
    code,
    column,
    describeError({ label: column, personal: accountDetail.field(field).personal }, setUp[field], which, fix),
  );
}

const terminalRules: Rule<AccountRow>[] = [
  {
    code: "ADT029",
    field: "caseNumber",
    fails: (row) => !row.caseNumber.startsWith("8"),
    fix: "A disaster case's number starts with 8.",
  },
  {
    code: INVALID,
    field: "ssn",
    fails: (row) => !/^(\d{9})?$/.test(row.ssn),
    which: "is not nine digits",
    fix: "A spreadsheet may have dropped its leading zeros.",
  },
  ...accountDetail.fields.map(({ name, width }) => ({
    code: INVALID,
    field: name as AccountField,
    fails: (row: Partial<Row>) => (row[name] ?? "").length > width || /\p{Cc}/u.test(row[name] ?? ""),
    which: "does not fit its field",
    fix: `Send at most ${width} characters, on one line.`,
  })),
];

export const terminalCaseFile: ProcessorFile<keyof CaseInput> = {
  key: "case_number",
  check(row, { line, now, settings }) {
    const setUp = asSetUp(row);
    const failed = [...(accountEdits(settings, now.setZone(ZONE))["01"] ?? []), ...terminalRules].filter((rule) =>
      rule.fails(setUp),
    );
    const firstOfEach = failed.filter((rule, index) => failed.findIndex(({ field }) => field === rule.field) === index);
    return firstOfEach.map((rule) => ({ severity: "error", line, ...inColumnTerms(rule, setUp) }));
  },
  start(commit, settings) {
    const posting = new AccountPosting(commit, settings, "terminal");
    const opened = new Set<string>();
    return {
      load(rows) {
        opened.clear();
        return posting.load(rows.map(asSetUp));
      },
      post(row) {
        const setUp = asSetUp(row);
        const [rejection] = posting.rejections(setUp);
        if (rejection) return inColumnTerms(rejection, setUp);
        posting.apply(setUp);
        opened.add(setUp.caseNumber);
        return undefined;
      },
      async save() {
        await posting.save();
        await insertRows(
          tablesOf(commit.db),
          "ebt_unreported_households",
          [...opened].map((case_number) => ({ client: settings.clientNumber, case_number })),
          ["client", "case_number"],
        );
      },
    };
  },
};
