import { isDate, isMonth } from "../../../records/dates.js";
import { Layout } from "../../../records/layout/layout.js";
import type { Row } from "../../../records/layout/record-layout.js";
import type { Rule } from "../../../records/rules.js";
import type { StateSettings } from "../settings.js";
import { CASE_NUMBER } from "./account-rules.js";

const FIELDS = [
  "actionCode",
  "caseNumber",
  "benefitType",
  "benefitAmount",
  "documentId",
  "benefitAvailableDate",
  "benefitMonth",
  "countyCode",
] as const;

export type BenefitField = (typeof FIELDS)[number];
export type BenefitRow = Row<BenefitField>;

export const benefitLayout = Layout.builtIn("ebt-benefit");
export const benefitDetail = benefitLayout.record("detail", FIELDS);

export const SNAP_TYPES = ["FS", "FOOD"];
export const AMOUNT = /^\d{7}$/;
const ZERO = "0000000";

const caseRules: Rule<BenefitRow>[] = [
  {
    code: "BDT007",
    field: "caseNumber",
    fails: (row) => row.caseNumber === "",
    fix: "Send the case number.",
  },
  {
    code: "BDT003",
    field: "caseNumber",
    fails: (row) => row.caseNumber !== "" && !CASE_NUMBER.test(row.caseNumber),
    which: "no account can have",
    fix: "Use 1 to 12 letters or digits, left-justified.",
  },
];
const typeRule: Rule<BenefitRow> = {
  code: "BDT008",
  field: "benefitType",
  fails: (row) => !SNAP_TYPES.includes(row.benefitType),
  fix: "Use FS.",
};
const documentRule: Rule<BenefitRow> = {
  code: "BDT010",
  field: "documentId",
  fails: (row) => row.documentId === "",
  fix: "Send the benefit's document id.",
};
const amountRule: Rule<BenefitRow> = {
  code: "BDT009",
  field: "benefitAmount",
  fails: (row) => !AMOUNT.test(row.benefitAmount),
  which: "is not seven digits",
  fix: "Send cents with leading zeros, such as 0029100 for $291.00.",
};

const addRules: Rule<BenefitRow>[] = [
  ...caseRules,
  typeRule,
  amountRule,
  {
    code: "BDT009",
    field: "benefitAmount",
    fails: (row) => row.benefitAmount === ZERO,
    fix: "Send an amount above zero.",
  },
  documentRule,
  {
    code: "BDT011",
    field: "benefitAvailableDate",
    fails: (row) => !isDate(row.benefitAvailableDate),
    which: "is not a date",
    fix: "Use CCYYMMDD.",
  },
  {
    code: "BDT013",
    field: "benefitMonth",
    fails: (row) => !isMonth(row.benefitMonth),
    which: "is not a month",
    fix: "Use CCYYMM.",
  },
  {
    code: "BDT014",
    field: "countyCode",
    fails: (row) => row.countyCode === "",
    fix: "Send the local office's number.",
  },
];

export function benefitEdits({ cashTypes }: StateSettings): Record<string, Rule<BenefitRow>[]> {
  const isCash = (row: BenefitRow): boolean => cashTypes.includes(row.benefitType);
  return {
    "01": addRules,
    "02": [...caseRules, documentRule],
    "03": [
      ...caseRules,
      { ...typeRule, fails: (row) => typeRule.fails(row) && !isCash(row) },
      amountRule,
      {
        code: "BDT017",
        field: "benefitAmount",
        fails: (row) => row.benefitAmount === ZERO,
        fix: "Send an amount above zero.",
      },
      {
        code: "BDT018",
        field: "benefitType",
        fails: isCash,
        which: "is a cash program",
        fix: "Only SNAP can be repaid by file.",
      },
      {
        code: "NOT_REPAY",
        field: "documentId",
        fails: (row) => !["REPAY", ""].includes(row.documentId),
        which: "is ignored, since a repayment takes the oldest available benefits",
        fix: "Send REPAY.",
        advisory: true,
      },
    ],
  };
}
