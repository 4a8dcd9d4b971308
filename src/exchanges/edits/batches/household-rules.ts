// The rules that compare a renewal's records with one another.
import type { Row } from "../../../records/layout/record-layout.js";
import type { FieldRule } from "./field-rules.js";
import { memberRecord, occurrencesOf, type Member, type Renewal } from "../records.js";

const [MAX_MEMBERS, MAX_ON_CASE] = [30, 20];

export function hasName({ row }: Member): boolean {
  return /[\p{L}\d]/u.test(row.firstName + row.lastName);
}

const lettersOf = (name = ""): string =>
  name
    .normalize("NFD")
    .toUpperCase()
    .replace(/[^A-Z]/g, "");

/** The last name and then the first. An initial or a suffix may follow, and a name that fills its field may be cut. */
export function isNamedBy(caseName: string, { row }: Member): boolean {
  const name = (field: "lastName" | "firstName"): string =>
    lettersOf(row[field]) + (row[field].length === memberRecord.field(field).width ? ".*" : "");
  const [initial, suffix] = [`(${lettersOf(row.middleInitial)})?`, "(JR|SR|II|III|IV)?"];
  return new RegExp(`^${name("lastName")}${suffix}${name("firstName")}${initial}${suffix}$`).test(lettersOf(caseName));
}

export function crossRules({ members }: Renewal): FieldRule[] {
  const lines = members.map(({ row }) => Number(row.line));
  const pointers = (["earned", "unearned", "resource"] as const).flatMap(occurrencesOf).flatMap((name): FieldRule[] => {
    const field = name("line");
    const fix = "Use the line of an M record of this case.";
    return [
      {
        field,
        fails: (row) => Number(row[field]) === 0 && Number(row[name("source")] ?? row[name("code")]) !== 0,
        which: "is the line of no member",
        fix,
        advisory: true,
      },
      {
        field,
        fails: (row) => Number(row[field]) > 0 && !lines.includes(Number(row[field])),
        which: "is the line of no member",
        fix,
        // It may refer to a member whose line is blank, which the layout allows.
        advisory: members.some(({ row }) => row.line === ""),
      },
    ];
  });
  const hasInvestment = (row: Row): boolean =>
    occurrencesOf("resource").some((name) => /^0?[2-7]$/.test(row[name("code")] ?? ""));
  const interest = occurrencesOf("unearned").map((name): FieldRule => ({
    field: name("source"),
    fails: (row) => Number(row[name("source")]) === 3 && !hasInvestment(row),
    which: "is income from a resource",
    fix: "Add that resource, with a code from 02 to 07 and its value.",
  }));
  return [...pointers, ...interest];
}

/** The rules that compare a member with the others. Each limit is reported once, at the first member over it. */
export function placeRules({ members }: Renewal, index: number): FieldRule[] {
  const before = members.slice(0, Math.min(index, 100)).map(({ row }) => row);
  return [
    {
      field: "line",
      fails: () => index === MAX_MEMBERS,
      which: `is member number ${MAX_MEMBERS + 1}`,
      fix: `Send at most ${MAX_MEMBERS} members.`,
    },
    {
      field: "line",
      fails: ({ line }) => line !== "" && before.some((other) => Number(other.line) === Number(line)),
      which: "another member has",
      fix: "Give each member its own.",
    },
    {
      field: "onCase",
      fails: ({ onCase }) => onCase === "Y" && before.filter((other) => other.onCase === "Y").length === MAX_ON_CASE,
      which: `makes ${MAX_ON_CASE + 1} on the case`,
      fix: `At most ${MAX_ON_CASE} can be.`,
    },
    {
      field: "sex",
      fails: ({ sex }) => sex === "U" && before.some((other) => other.sex === "U"),
      which: "is a second unborn member",
      fix: "Send only one.",
    },
  ];
}
