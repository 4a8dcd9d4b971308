// Reads from a bank's export only what some requests need, in two passes: first which accounts the customers have, and
// then every row of those accounts, which names their other owners too.
import { stat } from "node:fs/promises";
import type { Limits } from "../config/schema.js";
import { findingOf, isError, type Finding } from "../records/findings.js";
import { parseSignedDollars } from "../records/money.js";
import { readTable, unreadableRow, type TableRow } from "../records/table.js";
import { parseFlag } from "../records/typed-values.js";
import { fileSource } from "../system/bytes.js";
import { Refusal } from "../system/errors.js";
import {
  accountTypeOf,
  EXPORT_COLUMNS,
  ExportRules,
  ssnOf,
  type ExportColumn,
  type ExportOptions,
  type ExportRow,
} from "./export-row.js";

export interface Holder {
  /** Blank for an owner without one. */
  ssn: string;
  first: string;
  middle: string;
  last: string;
  zip: string;
  designation: string;
}

/** What every row of an account must agree on, where it gives it. Months are CCYYMM. */
type Facts = Record<
  "account_type" | "opened" | "closed" | "joint" | "account_description" | "account_title" | "will_not_respond",
  string
>;

export interface HeldAccount extends Facts {
  number: string;
  directDeposit: string;
  /** One for each way that the export names an owner. */
  holders: Holder[];
  /** In cents, by the row's month as a number. */
  balances: Map<number, number>;
  interest: Map<number, number>;
}

export interface Holdings {
  accountsBySsn: Map<string, HeldAccount[]>;
  /** The first bad row that touches a customer, whose requests must then wait. */
  badLineBySsn: Map<string, number>;
  /** A fault could concern anybody, so nothing can be answered. */
  isUnusable: boolean;
}

export interface ExportReading extends ExportOptions {
  limits: Limits;
  report: (finding: Finding) => void;
}

/** Without these, nobody can tell whose row it is. */
const IDENTIFYING: (string | undefined)[] = ["ssn", "account_number", undefined];

export async function readHoldings(path: string, wanted: Set<string>, options: ExportReading): Promise<Holdings> {
  const reader = new ExportReader(path, wanted, options);
  try {
    await reader.read();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    options.report(findingOf(error));
    reader.isUnusable = true;
  }
  return reader;
}

class ExportReader implements Holdings {
  readonly accountsBySsn = new Map<string, HeldAccount[]>();
  readonly badLineBySsn = new Map<string, number>();
  isUnusable = false;
  private readonly accounts = new Map<string, HeldAccount>();
  private readonly rules: ExportRules;

  constructor(
    private readonly path: string,
    private readonly wanted: Set<string>,
    private readonly options: ExportReading,
  ) {
    this.rules = new ExportRules(options);
  }

  async read(): Promise<void> {
    await fileSource(this.path);
    const version = async (): Promise<string> =>
      stat(this.path).then(({ ino, size, mtimeMs }) => `${ino}:${size}:${mtimeMs}`);
    const before = await version();
    const badLines = await this.findAccounts();
    if (!this.isUnusable && this.accounts.size > 0) await this.fillAccounts(badLines);
    if ((await version()) !== before) {
      throw new Refusal(
        "FILE_CHANGED",
        "The file changed while it was read. Write it under another name, and then rename it.",
      );
    }
  }

  private async *rows(warn: (finding: Finding) => void): AsyncGenerator<TableRow<ExportColumn>> {
    const options = { maxRecordBytes: this.options.limits.recordBytes, strict: false, warn, wholeRows: true };
    yield* readTable(await fileSource(this.path), EXPORT_COLUMNS, options);
  }

  private async findAccounts(): Promise<Set<number>> {
    const badLines = new Set<number>();
    let count = 0;
    for await (const { line, values, fault } of this.rows(this.options.report)) {
      count++;
      for (const finding of fault ? [unreadableRow(line, fault)] : this.rules.check(values, line)) {
        this.options.report(finding);
        if (isError(finding) && !this.isUnusable) badLines.add(line);
        this.isUnusable ||= IDENTIFYING.includes(finding.field);
      }
      const ssn = ssnOf(values);
      if (!this.wanted.has(ssn)) continue;
      const account = this.accounts.get(values.account_number) ?? blankAccount(values.account_number);
      this.accounts.set(account.number, account);
      const own = this.accountsBySsn.get(ssn) ?? [];
      if (!own.includes(account)) own.push(account);
      this.accountsBySsn.set(ssn, own);
    }
    if (count === 0)
      throw new Refusal("EMPTY_FILE", "The export has no rows, so every answer would be No Accounts Found.");
    return badLines;
  }

  private async fillAccounts(badLines: Set<number>): Promise<void> {
    const firstBadLines = new Map<HeldAccount, number>();
    for await (const { line, values } of this.rows(() => undefined)) {
      const account = this.accounts.get(values.account_number);
      if (!account) continue;
      const conflict = badLines.has(line) ? undefined : this.add(account, values);
      if (conflict) {
        const message = `${conflict} differs from an earlier row of this account. Make them agree, and give each account its own number.`;
        this.options.report({ severity: "error", code: "CONFLICTING_ROWS", line, field: conflict, message });
      }
      if ((conflict ?? badLines.has(line)) && !firstBadLines.has(account)) firstBadLines.set(account, line);
    }
    for (const [ssn, accounts] of this.accountsBySsn) {
      const lines = accounts.flatMap((account) => firstBadLines.get(account) ?? []);
      if (lines.length > 0) this.badLineBySsn.set(ssn, Math.min(...lines));
    }
  }

  /** Gives the column in which the row contradicts an earlier one. */
  private add(account: HeldAccount, row: ExportRow): ExportColumn | undefined {
    const facts: Facts = {
      account_type: accountTypeOf(row),
      opened: this.rules.monthOf(row.opened),
      closed: this.rules.monthOf(row.closed),
      joint: flagOf(row.joint),
      account_description: row.account_description,
      account_title: row.account_title,
      will_not_respond: row.will_not_respond,
    };
    for (const [column, value] of Object.entries(facts) as [keyof Facts, string][]) {
      if (value !== "" && account[column] !== "" && account[column] !== value) return column;
      account[column] ||= value;
    }
    // It may begin or end in any month.
    if (account.directDeposit !== "Y") account.directDeposit = flagOf(row.direct_deposit) || account.directDeposit;
    addHolder(account, row);

    for (const [column, amounts] of [
      ["balance", account.balances],
      ["interest", account.interest],
    ] as const) {
      const [month, cents] = [Number(this.rules.monthOf(row.month)), parseSignedDollars(row[column])];
      if (cents === undefined || month === 0) continue;
      if ((amounts.get(month) ?? cents) !== cents) return column;
      amounts.set(month, cents);
    }
    return undefined;
  }
}

function addHolder({ holders }: HeldAccount, row: ExportRow): void {
  const { first_name: first, middle_name: middle, last_name: last, zip, designation } = row;
  const holder: Holder = { ssn: ssnOf(row), first, middle, last, zip, designation };
  const fields = Object.keys(holder) as (keyof Holder)[];
  if (!holders.some((known) => fields.every((field) => known[field] === holder[field]))) holders.push(holder);
}

function flagOf(text: string): string {
  return text === "" ? "" : parseFlag(text) ? "Y" : "N";
}

function blankAccount(number: string): HeldAccount {
  return {
    number,
    account_type: "",
    opened: "",
    closed: "",
    joint: "",
    account_description: "",
    account_title: "",
    will_not_respond: "",
    directDeposit: "",
    holders: [],
    balances: new Map(),
    interest: new Map(),
  };
}
