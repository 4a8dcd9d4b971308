// The Reception Log's verdict on one renewal, from its records alone.
import type { DateTime } from "luxon";
import { fieldFault } from "../../records/field-fault.js";
import { warningUnless, type Finding } from "../../records/findings.js";
import type { RecordLayout, Row } from "../../records/record-layout.js";
import { applicationRules, imageRules, memberRules, type FieldRule } from "./field-rules.js";
import { applicationRecord, imageRecord, memberRecord, occurrencesOf, type Placed, type Renewal } from "./records.js";

export const CODE = {
  passed: "0",
  image: "1",
  household: "2",
  unearned: "3",
  earned: "4",
  budget: "5",
  application: "6",
  resource: "7",
  exception: "8",
  duplicate: "9",
};

const APPLICATION_CODES: [field: RegExp, code: string][] = [
  [/^imageCount/, CODE.image],
  [/^(adults|children)/, CODE.household],
  [/^unearned/, CODE.unearned],
  [/^earned/, CODE.earned],
  [/^(shelter|childCare|insurance)/, CODE.budget],
  [/^resource/, CODE.resource],
];

function codeOf(record: RecordLayout, field: string): string {
  if (record !== applicationRecord) return record === memberRecord ? CODE.household : CODE.image;
  return APPLICATION_CODES.find(([pattern]) => pattern.test(field))?.[1] ?? CODE.application;
}

const [MAX_MEMBERS, MAX_ON_CASE] = [30, 20];

export class Reception {
  private readonly rules: Record<"application" | "member" | "image", FieldRule[]>;

  constructor(
    today: DateTime,
    documentTypes: string[],
    private readonly strict: boolean,
  ) {
    this.rules = { application: applicationRules(today), member: memberRules(today), image: imageRules(documentTypes) };
  }

  /** Puts the renewal's text in capitals as it goes. One message for each fault. */
  check(renewal: Renewal): Finding[] {
    const { application, members, images } = renewal;
    return [
      ...this.checkRecord(applicationRecord, application, [...this.rules.application, ...crossRules(renewal)]),
      ...members.flatMap((member, index) =>
        this.checkRecord(memberRecord, member, [...this.rules.member, ...placeRules(renewal, index)]),
      ),
      ...images.flatMap((image, index) =>
        this.checkRecord(imageRecord, image, [...this.rules.image, sequenceRule(index)]),
      ),
    ];
  }

  private checkRecord(record: RecordLayout, { row, line }: Placed, rules: FieldRule[]): Finding[] {
    const findings: Finding[] = [];
    const faulted = new Set<string>();
    const fault = (rule: Omit<FieldRule, "fails">): void => {
      findings.push(record.finding({ ...rule, code: codeOf(record, rule.field) }, row, line, this.strict));
      faulted.add(rule.field);
    };
    const lowerCase: string[] = [];
    for (const field of record.fields) {
      const value = row[field.name] ?? "";
      if (field.type === "text" && field.name !== "fileName" && value !== value.toUpperCase()) {
        row[field.name] = value.toUpperCase();
        lowerCase.push(field.name);
      }
      const broken = fieldFault(field, row[field.name] ?? "");
      if (broken) fault({ field: field.name, ...broken });
    }
    for (const rule of rules) if (!faulted.has(rule.field) && rule.fails(row)) fault(rule);
    const severity = warningUnless(this.strict);
    for (const field of lowerCase) {
      findings.push({
        severity,
        code: codeOf(record, field),
        line,
        field,
        message: `${record.field(field).label} has lower-case letters. Use capitals.`,
      });
    }
    return findings;
  }
}

function crossRules({ members }: Renewal): FieldRule[] {
  const lines = members.map(({ row }) => Number(row.line));
  const pointers = (["earned", "unearned", "resource"] as const).flatMap(occurrencesOf).map((name): FieldRule => {
    const isUsed = (row: Row): boolean =>
      !/^0*$/.test(row[name("line")] ?? "") || Boolean(row[name("source")] ?? row[name("code")]);
    return {
      field: name("line"),
      fails: (row) => isUsed(row) && !lines.includes(Number(row[name("line")]) || NaN),
      which: "is no member's line",
      fix: "Use the line of an M record of this case.",
    };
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

/** The rules of a member among the others. Each limit is reported once, at the member that passes it. */
function placeRules({ members }: Renewal, index: number): FieldRule[] {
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

function sequenceRule(index: number): FieldRule {
  const wanted = String(index + 1).padStart(4, "0");
  return {
    field: "sequence",
    fails: ({ sequence }) => Number(sequence) !== index + 1,
    which: "is out of order",
    fix: `A case's images count from 0001: use ${wanted}.`,
  };
}

export function stillActive({ application: { row, line } }: Renewal): Finding {
  const message = `The application with unique id [${row.caseNumber}] is still active. Send this caseNumber again only after its decision.`;
  return { severity: "error", code: CODE.duplicate, line, field: "caseNumber", message };
}
