import type { DateTime } from "luxon";
import { isDate } from "../../../records/dates.js";
import { Layout } from "../../../records/layout/layout.js";
import type { Row } from "../../../records/layout/record-layout.js";
import { whereFilled, type Rule } from "../../../records/rules.js";
import { oneOf } from "../../../system/text.js";
import { DEMOGRAPHIC_FIELDS, PRIMARY } from "../books/demographics.js";
import { isPan } from "../books/luhn.js";
import type { StateSettings } from "../settings.js";

const FIELDS = [
  "actionCode",
  "caseNumber",
  "primaryAlternateIndicator",
  "cardholderAccess",
  "cardIssuanceIndicator",
  "householdSize",
  "eventId",
  "pan",
  ...DEMOGRAPHIC_FIELDS,
] as const;

export type AccountField = (typeof FIELDS)[number];
export type AccountRow = Row<AccountField>;

export const accountLayout = Layout.builtIn("ebt-account");
export const accountDetail = accountLayout.record("detail", FIELDS);

export const INDICATORS = [PRIMARY, "02", "03", "04"];
export const CASE_NUMBER = /^[A-Za-z0-9]{1,12}$/;

/** The Postal Service's abbreviations: states, territories and the armed forces. */
const STATES = new Set(
  `AL AK AZ AR CA CO CT DE DC FL GA HI ID IL IN IA KS KY LA ME MD MA MI MN MS MO MT NE NV NH NJ NM NY NC ND OH OK OR PA
   RI SC SD TN TX UT VT VA WA WV WI WY AS FM GU MH MP PW PR VI AA AE AP`.split(/\s+/),
);

const LETTERS_OR_DIGITS = /^[A-Za-z0-9]+$/;

export function isAbsent(digits: string): boolean {
  return /^0*$/.test(digits);
}

const identityRules: Rule<AccountRow>[] = [
  {
    code: "ADT003",
    field: "primaryAlternateIndicator",
    fails: (row) => !INDICATORS.includes(row.primaryAlternateIndicator),
    fix: "Use 01 for the primary, or 02 to 04.",
  },
  {
    code: "ADT008",
    field: "caseNumber",
    fails: (row) => !CASE_NUMBER.test(row.caseNumber),
    fix: "Use 1 to 12 letters or digits, left-justified.",
  },
];

const accessRule: Rule<AccountRow> = {
  code: "ADT004",
  field: "cardholderAccess",
  fails: (row) => !["00", "01"].includes(row.cardholderAccess),
  fix: "Use 01 for access, or 00 for none.",
};

const cardRule: Rule<AccountRow> = {
  code: "ADT014",
  field: "cardIssuanceIndicator",
  fails: (row) => !["0", "1", "2"].includes(row.cardIssuanceIndicator),
  fix: "Use 0 for no card, 1 to issue one, or 2 for an automatic replacement.",
};

const primaryStaysRule: Rule<AccountRow> = {
  code: "ADT003",
  field: "primaryAlternateIndicator",
  fails: (row) => row.primaryAlternateIndicator === PRIMARY,
  which: "is the primary",
  fix: "A primary cannot be deactivated. To take away access, use action 03.",
};

const DISASTER_MARKS = {
  caseNumber: "A case number that starts with 8 marks a disaster case, so an ordinary case needs another number.",
  eventId: "An event id marks a disaster case, so an ordinary case has zeros there.",
  pan: "A PAN marks a disaster case, so an ordinary case has zeros there.",
};

/** The first field that marks a set-up as a disaster case. */
function disasterMarkOf({ caseNumber, eventId, pan }: AccountRow): keyof typeof DISASTER_MARKS | undefined {
  if (caseNumber.startsWith("8")) return "caseNumber";
  if (!isAbsent(eventId)) return "eventId";
  return isAbsent(pan) ? undefined : "pan";
}

export function isDisasterSetUp(row: AccountRow): boolean {
  return row.actionCode === "01" && disasterMarkOf(row) !== undefined;
}

export const EVENT_ID = /^\d{7}$/;

export const householdRule: Rule<AccountRow> = {
  code: "ADT026",
  field: "householdSize",
  fails: ({ householdSize }) => !/^(0[1-9]|1\d|2[0-5])$/.test(householdSize),
  fix: "For a disaster case, use 01 to 25.",
};

/** An ordinary set-up that is mistaken for a disaster case fails these rules, so their findings name the cause. */
const disasterCaseRules: Rule<AccountRow>[] = [
  householdRule,
  {
    code: "ADT028",
    field: "eventId",
    fails: (row) => isAbsent(row.eventId),
    fix: "A disaster case needs an event id and a PAN.",
  },
  {
    code: "ADT028",
    field: "pan",
    fails: (row) => isAbsent(row.pan) && !isAbsent(row.eventId),
    which: "is missing",
    fix: "A disaster case needs an event id and a PAN.",
  },
  {
    code: "ADT029",
    field: "caseNumber",
    fails: (row) => !row.caseNumber.startsWith("8"),
    fix: "A disaster case's number starts with 8.",
  },
];

const disasterRules: Rule<AccountRow>[] = [
  ...disasterCaseRules.flatMap((rule) =>
    Object.entries(DISASTER_MARKS).map(([mark, why]) => ({
      ...rule,
      fails: (row: AccountRow) => disasterMarkOf(row) === mark && rule.fails(row),
      fix: `${rule.fix} ${why}`,
    })),
  ),
  {
    code: "ADT031",
    field: "eventId",
    fails: (row) => !isAbsent(row.eventId) && !EVENT_ID.test(row.eventId),
    fix: "Use seven digits.",
  },
  {
    code: "ADT035",
    field: "pan",
    fails: (row) => !isAbsent(row.pan) && !isPan(row.pan),
    which: "is not 16 digits with a right check digit",
    fix: "Copy it from the card again.",
  },
];

function demographicRules(settings: StateSettings, today: DateTime): Rule<AccountRow>[] {
  const languages = ["ENU", "ENG", ...settings.languages];
  const todayText = today.toFormat("yyyyMMdd");
  return [
    {
      code: "SSN_SHAPE",
      field: "ssn",
      fails: (row) => !/^(\d{9})?$/.test(row.ssn),
      which: "is not nine digits",
      fix: "Send nine, or blanks.",
      advisory: true,
    },
    { code: "ADT009", field: "firstName", fails: (row) => row.firstName === "", fix: "Send the first name." },
    { code: "ADT010", field: "lastName", fails: (row) => row.lastName === "", fix: "Send the last name." },
    {
      code: "ADT011",
      field: "countyCode",
      fails: (row) => !LETTERS_OR_DIGITS.test(row.countyCode),
      fix: "Use letters or digits, left-justified.",
    },
    {
      code: "ADT012",
      field: "dateOfBirth",
      fails: ({ dateOfBirth }) => !isAbsent(dateOfBirth) && (!isDate(dateOfBirth) || dateOfBirth > todayText),
      which: "is not a past date",
      fix: "Use CCYYMMDD, or zeros where it is not known.",
    },
    {
      code: "ADT013",
      field: "caseWorkerId",
      fails: (row) => !LETTERS_OR_DIGITS.test(row.caseWorkerId),
      fix: "Use letters or digits, left-justified.",
    },
    {
      code: "ADT015",
      field: "languageCode",
      fails: (row) => !languages.includes(row.languageCode),
      fix: `Use ${oneOf(languages)}.`,
    },
    {
      code: "ADT021",
      field: "streetAddress1",
      fails: (row) => !/[\p{L}\d]/u.test(row.streetAddress1),
      fix: "Send the street address.",
    },
    { code: "ADT022", field: "city", fails: (row) => !/\p{L}/u.test(row.city), fix: "Send the city's name." },
    {
      code: "ADT023",
      field: "state",
      fails: (row) => !STATES.has(row.state),
      fix: "Use a postal abbreviation such as MS.",
    },
    {
      code: "ADT024",
      field: "zip",
      fails: (row) => !/^\d{5}(\d{4})?$/.test(row.zip),
      which: "is not nine digits",
      fix: "Where the last four are not known, send zeros for them.",
    },
    {
      code: "ADT024",
      field: "zip",
      fails: (row) => /^\d{5}$/.test(row.zip),
      which: "has five digits",
      fix: "Fill it to nine with zeros.",
      tolerated: true,
    },
  ];
}

export function accountEdits(settings: StateSettings, today: DateTime): Record<string, Rule<AccountRow>[]> {
  const demographics = demographicRules(settings, today);
  return {
    "01": [...identityRules, accessRule, cardRule, ...demographics, ...disasterRules],
    "02": [...identityRules, cardRule, ...whereFilled(demographics)],
    "03": [...identityRules, accessRule],
    "04": [...identityRules, primaryStaysRule],
  };
}
