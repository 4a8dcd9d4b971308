import { parseDate, parseMonth } from "../../../records/dates.js";
import type { Row } from "../../../records/layout/record-layout.js";
import { onlyWhere, whereFilled, type Rule } from "../../../records/rules.js";
import { toDbTime } from "../../../system/clock.js";
import { TRANSACTION_CODES } from "../books/codes.js";
import type { ColumnOf } from "./columns.js";
import type { ProcessorFile } from "./file.js";
import { RepeatedTransactions } from "./repeated-transactions.js";
import { TransactionPoster } from "./transaction-poster.js";
import {
  amountRules,
  centsOf,
  checkRow,
  idRules,
  INVALID,
  merchantOf,
  merchantRules,
  panOf,
  panRules,
  requiredRule,
  timeOf,
  timeRules,
} from "./values.js";

type Column = ColumnOf<"ebt-transactions">;
type TransactionRow = Row<Column>;

/** A spreadsheet turns 0601 into 601, which is still unambiguous. */
const codeOf = (row: TransactionRow): string => row.code.padStart(4, "0");
const kindOf = (row: TransactionRow): (typeof TRANSACTION_CODES)[string] =>
  /^\d+$/.test(row.code) ? TRANSACTION_CODES[codeOf(row)] : undefined;
const takesWholeAmount = (row: TransactionRow): boolean =>
  kindOf(row)?.isVoid ?? ["release", "cancel"].includes(kindOf(row)?.action ?? "");

const rules: Rule<TransactionRow>[] = [
  requiredRule("id"),
  ...idRules("id"),
  ...idRules("original_id"),
  {
    code: INVALID,
    field: "code",
    fails: (row) => !kindOf(row),
    fix: "Use a code of the activity file's table, such as 0601.",
  },
  ...amountRules,
  {
    code: INVALID,
    field: "amount",
    fails: (row) => centsOf(row) === 0 && !takesWholeAmount(row),
    fix: "Send an amount above zero.",
  },
  ...panRules("pan"),
  ...onlyWhere<TransactionRow>(
    (row) => kindOf(row)?.needsCard ?? row.case_number + row.original_id === "",
    [requiredRule("pan", "Name the card. For an administrative code, case_number or original_id will do.")],
  ),
  ...onlyWhere<TransactionRow>(
    (row) => kindOf(row)?.needsOriginal ?? false,
    [requiredRule("original_id", "Name the transaction that this one undoes.")],
  ),
  ...whereFilled<TransactionRow>([
    {
      code: INVALID,
      field: "original_id",
      fails: (row) => kindOf(row) !== undefined && !kindOf(row)?.originals,
      fix: "This code has no original.",
    },
    {
      code: INVALID,
      field: "document_id",
      fails: (row) => !/^[!-~]{1,9}$/.test(row.document_id),
      fix: "Use up to nine ASCII characters.",
    },
    {
      code: INVALID,
      field: "available_date",
      fails: (row) => !parseDate(row.available_date),
      which: "is not a date",
      fix: "Use CCYY-MM-DD.",
    },
    {
      code: INVALID,
      field: "benefit_month",
      fails: (row) => !parseMonth(row.benefit_month),
      which: "is not a month",
      fix: "Use CCYY-MM.",
    },
  ]),
  {
    code: INVALID,
    field: "document_id",
    fails: (row) => row.document_id !== "" && (kindOf(row)?.settles ?? kindOf(row)?.effect === undefined),
    fix: "Only funding, cancels, repayments and expungements name a benefit.",
  },
  {
    code: INVALID,
    field: "id",
    fails: (row) => row.id === panOf(row.pan),
    which: "is the card number",
    fix: "Ids are kept unsealed: use another.",
  },
  ...merchantRules,
];

export const transactionFile: ProcessorFile<Column> = {
  key: "id",
  check: (row, context) => checkRow<TransactionRow>(row, [...timeRules(context.now), ...rules], context),
  async start(commit, { clientNumber }) {
    const repeats = new RepeatedTransactions(commit.db, clientNumber);
    const poster = await TransactionPoster.open(commit, clientNumber, repeats);
    return {
      load: (rows) =>
        poster.load({
          pans: rows.map((row) => panOf(row.pan)),
          caseNumbers: rows.map((row) => row.case_number),
          transactionIds: rows.map((row) => row.id),
          originalIds: rows.map((row) => row.original_id),
          documentIds: rows.map((row) => row.document_id),
          newDocuments: rows.filter((row) => kindOf(row)?.action === "fund" && row.document_id === "").length,
          hasCredits: rows.some((row) => kindOf(row)?.action === "credit"),
          times: rows.map((row) => toDbTime(timeOf(row))),
        }),
      post: (row) =>
        poster.post({
          id: row.id,
          code: codeOf(row),
          time: timeOf(row),
          cents: centsOf(row),
          pan: panOf(row.pan),
          caseNumber: row.case_number,
          originalId: row.original_id,
          documentId: row.document_id,
          availableOn: parseDate(row.available_date),
          month: parseMonth(row.benefit_month),
          fnsNumber: row.fns_number,
          merchant: merchantOf(row),
        }),
      save: () => poster.save(),
      measures: () => ({ cents: poster.movedCents, repeated: repeats.count, repeatedCents: repeats.cents }),
      repeats: (applied) => repeats.words(applied),
    };
  },
};
