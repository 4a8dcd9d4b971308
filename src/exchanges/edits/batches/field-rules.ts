// The rules of each record by itself, beyond the length, type and presence that the layout declares.
import type { DateTime } from "luxon";
import { isDate, yearFirst } from "../../../records/dates.js";
import type { RecordLayout, Row } from "../../../records/layout/record-layout.js";
import type { Rule } from "../../../records/rules.js";
import { oneOf } from "../../../system/text.js";
import { CODE_TABLES, isListed } from "./code-tables.js";
import { applicationRecord, memberRecord, occurrencesOf } from "../records.js";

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

/** An amount of zero counts as blank. */
function neededWith(field: string, other: string): FieldRule {
  return {
    field,
    fails: (row) => valueOf(row, field) === "" && !/^0*$/.test(valueOf(row, other)),
    fix: `Send it where ${other} is given.`,
  };
}

/** Only a warning, for a field that the layout does not require even when the other is given. */
function expectedWith(field: string, other: string): FieldRule {
  return { ...neededWith(field, other), advisory: true };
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
    ...["period", "gross"].map((field) => neededWith(name(field), name("source"))),
  ]);
}

export function applicationRules(): FieldRule[] {
  return [
    ...characterRules(applicationRecord),
    filled("caseNumber", (value) => value.includes(" "), "has a space", "Use letters and digits alone."),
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
      expectedWith(name("code"), name("value")),
      neededWith(name("value"), name("code")),
    ]),
    listed("shelterType", CODE_TABLES.shelterTypes, "shelter types"),
    ...occurrencesOf("childCare").flatMap((name) => [
      filled(name("born"), (value) => !/^(0[1-9]|1[0-2])\d\d$/.test(value), "is not a month", "Use MMYY."),
      neededWith(name("amount"), name("born")),
      expectedWith(name("born"), name("amount")),
    ]),
    listed("languageSpoken", CODE_TABLES.languagesSpoken, "languages spoken"),
    listed("languageRead", CODE_TABLES.languagesRead, "languages read"),
    ...occurrencesOf("insurance").map((name) => listed(name("frequency"), CODE_TABLES.periods, "periods")),
  ];
}

export function memberRules(received: DateTime): FieldRule[] {
  const day = received.toFormat("yyyyMMdd");
  return [
    ...characterRules(memberRecord),
    filled("line", (value) => Number(value) === 0, "is zero", "Number the members from 01."),
    {
      field: "birthDate",
      fails: ({ birthDate = "", sex }) => sex !== "U" && isDate(yearFirst(birthDate)) && yearFirst(birthDate) > day,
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
      advisory: true,
    },
  ];
}

/** The specification gives three forms for the part of an image's name between Submitter ID and sequence number. */
const IMAGE_NAME = /^\d{4}(.{10}\d{6}|.{10}|.{12}\d{8})(?!0000)\d{4}$/;
const IMAGE_EXTENSION = /\.(tiff?|pdf)$/i;

export function imageRules(documentTypes: string[]): FieldRule[] {
  return [
    filled(
      "fileName",
      (name) => IMAGE_EXTENSION.test(name) && !/\.(TIF|PDF)$/.test(name),
      "has its extension spelt another way",
      "End the name in .TIF or .PDF.",
      true,
    ),
    {
      field: "fileName",
      fails: ({ fileName = "" }) => !IMAGE_NAME.test(fileName.replace(IMAGE_EXTENSION, "")),
      which: "does not follow the naming convention",
      fix: "Use the Submitter ID (4 digits), a patient id (10 characters), the application date (6 digits) and a sequence number (4 digits).",
      advisory: true,
    },
    listed("documentCategory", CODE_TABLES.documentCategories, "document categories"),
    ...(documentTypes.length > 0 ? [listed("documentType", documentTypes, "document types")] : []),
  ];
}
