// The rules of each record by itself, beyond the length, type and presence that the layout declares.
import type { DateTime } from "luxon";
import { isDate, yearFirst } from "../../records/dates.js";
import type { RecordLayout, Row } from "../../records/record-layout.js";
import type { Rule } from "../../records/rules.js";
import { oneOf } from "../../system/text.js";
import { CODE_TABLES, isListed } from "./code-tables.js";
import { applicationRecord, memberRecord, occurrencesOf } from "./records.js";

/** A rule's reception code follows from its field. */
export type FieldRule = Omit<Rule<Row>, "code">;

const valueOf = (row: Row, field: string): string => row[field] ?? "";

function filled(
  field: string,
  isWrong: (value: string) => boolean,
  which: string,
  fix: string,
  tolerated = false,
): FieldRule {
  return { field, fails: (row) => valueOf(row, field) !== "" && isWrong(valueOf(row, field)), which, fix, tolerated };
}

function listed(field: string, codes: readonly string[], table: string): FieldRule {
  const fix = codes.length > 16 ? `Use a code of the table of ${table}.` : `Use ${oneOf(codes)}.`;
  return filled(field, (value) => !isListed(codes, value), "is not listed", fix);
}

/** An amount of zero says as little as a blank. */
function neededWith(field: string, other: string): FieldRule {
  return {
    field,
    fails: (row) => valueOf(row, field) === "" && !/^0*$/.test(valueOf(row, other)),
    fix: `Send it where ${other} is given.`,
  };
}

const LETTERS_ONLY = ["caseName", "city", "state", "mailingCity", "mailingState"];

/** Data rule 2. Real names and addresses have apostrophes, hyphens and accents, so those are tolerated there. */
function characterRules({ fields }: RecordLayout): FieldRule[] {
  return fields
    .filter(({ type, value, values }) => type === "text" && !value && !values)
    .flatMap(({ name, personal }) => {
      const [digits, kinds] = LETTERS_ONLY.includes(name) ? ["", "letters"] : ["0-9", "letters, digits"];
      const special = new RegExp(`[^A-Z${digits} ]`, "u");
      const forbidden = personal ? new RegExp(`[^\\p{L}\\p{M}${digits} '’-]`, "u") : special;
      return [
        filled(
          name,
          (value) => forbidden.test(value),
          "has a character that is not permitted",
          `Use ${kinds} and spaces alone.`,
        ),
        filled(
          name,
          (value) => special.test(value),
          "has an apostrophe, a hyphen or an accent",
          "Spell it without.",
          true,
        ),
      ];
    });
}

function incomeRules(group: "earned" | "unearned", sources: string[]): FieldRule[] {
  return occurrencesOf(group).flatMap((name) => [
    listed(name("source"), sources, `${group} income sources`),
    listed(name("period"), CODE_TABLES.periods, "periods"),
    neededWith(name("source"), name("gross")),
    ...["line", "period", "gross"].map((field) => neededWith(name(field), name("source"))),
  ]);
}

const MAX_AGE_DAYS = 90;

export function applicationRules(today: DateTime): FieldRule[] {
  const [first, last] = [today.minus({ days: MAX_AGE_DAYS }), today];
  const isOutside = (date: string): boolean => date < first.toFormat("yyyyMMdd") || date > last.toFormat("yyyyMMdd");
  return [
    ...characterRules(applicationRecord),
    filled("caseNumber", (value) => value.includes(" "), "has a space", "Use letters and digits alone."),
    filled(
      "applicationDate",
      (value) => isOutside(yearFirst(value)),
      "is not within 90 days",
      `Use ${first.toFormat("MMddyyyy")} to ${last.toFormat("MMddyyyy")}.`,
    ),
    listed("locationCode", CODE_TABLES.locations, "location codes"),
    ...["zip", "mailingZip"].map((field) =>
      filled(field, (value) => ![5, 9].includes(value.length), "is not five or nine digits", "Send it whole."),
    ),
    ...["state", "mailingState"].map((field) =>
      filled(field, (value) => value.length !== 2, "is not two letters", "Use an abbreviation such as NY."),
    ),
    filled("phone", (value) => value.length !== 10, "is not ten digits", "Include the area code."),
    ...incomeRules("earned", CODE_TABLES.earnedSources),
    ...incomeRules("unearned", CODE_TABLES.unearnedSources),
    ...occurrencesOf("resource").flatMap((name) => [
      listed(name("code"), CODE_TABLES.resources, "resources"),
      neededWith(name("code"), name("value")),
      neededWith(name("line"), name("code")),
      neededWith(name("value"), name("code")),
    ]),
    listed("shelterType", CODE_TABLES.shelterTypes, "shelter types"),
    ...occurrencesOf("childCare").flatMap((name) => [
      filled(name("born"), (value) => !/^(0[1-9]|1[0-2])\d\d$/.test(value), "is not a month", "Use MMYY."),
      neededWith(name("amount"), name("born")),
      neededWith(name("born"), name("amount")),
    ]),
    listed("languageSpoken", CODE_TABLES.languagesSpoken, "languages spoken"),
    listed("languageRead", CODE_TABLES.languagesRead, "languages read"),
    ...occurrencesOf("insurance").map((name) => listed(name("frequency"), CODE_TABLES.periods, "periods")),
  ];
}

export function memberRules(today: DateTime): FieldRule[] {
  const todayText = today.toFormat("yyyyMMdd");
  return [
    ...characterRules(memberRecord),
    filled("line", (value) => Number(value) === 0, "is zero", "Number the members from 01."),
    {
      field: "birthDate",
      fails: ({ birthDate = "", sex }) =>
        sex !== "U" && isDate(yearFirst(birthDate)) && yearFirst(birthDate) > todayText,
      which: "is in the future",
      fix: "Correct it, or give an unborn member the sex U.",
    },
    {
      field: "sex",
      fails: ({ sex, line }) => sex === "U" && Number(line) === 1,
      which: "line 01 cannot be",
      fix: "Put the unborn member on a later line.",
    },
    filled(
      "ssn",
      (value) => value.length !== 9 || value === "999999999",
      "is not nine digits, or is all nines",
      "Leave it blank where it is not known.",
    ),
    listed("removalReason", CODE_TABLES.removalReasons, "removal reasons"),
    {
      field: "removalReason",
      fails: (row) => row.clientRemoved === "Y" && row.removalReason === "",
      fix: "Send it where clientRemoved is Y.",
    },
  ];
}

export function imageRules(documentTypes: string[]): FieldRule[] {
  return [
    listed("documentCategory", CODE_TABLES.documentCategories, "document categories"),
    ...(documentTypes.length > 0 ? [listed("documentType", documentTypes, "document types")] : []),
  ];
}
