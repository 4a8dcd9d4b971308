// Every table is keyed by the state's client number. Days are CCYYMMDD in Central Time, and amounts are cents.
import type { Kysely } from "kysely";
import type { Db, Tables } from "../../../store/tables.js";

export interface CaseRow {
  client: string;
  case_number: string;
  /** The primary cardholder's. */
  county: string;
  opened_at: string;
  /** Cents that open vouchers keep from being spent. */
  held: number;
  /** The day of the last debit that a cardholder made. */
  last_debit_on: string | null;
  /** The day on which it was reported dormant, until the next cardholder debit. */
  dormant_on: string | null;
}

export interface CardholderRow {
  client: string;
  case_number: string;
  indicator: string;
  active: number;
  access: number;
  /** `Demographics`, sealed. */
  details: Uint8Array;
  /** The card that was issued last. */
  card_hash: string | null;
}

export type CardStatus = "active" | "lost" | "stolen" | "locked" | "replaced" | "deactivated";

export interface CardRow {
  pan_hash: string;
  /** Sealed. */
  pan: Uint8Array;
  client: string;
  case_number: string;
  indicator: string;
  status: CardStatus;
  issued_at: string;
  /** Null for a card that was handed over, and once a card has been used. */
  pending_until: string | null;
  first_used_at: string | null;
  /** When a card under automatic replacement stops working. */
  ends_at: string | null;
}

export interface BenefitRow {
  client: string;
  document_id: string;
  case_number: string;
  amount: number;
  /** The sum of its ledger entries. */
  balance: number;
  available_on: string;
  month: string;
  county: string;
  status: "open" | "cancelled" | "expunged";
  /** The settlement day of its funding. */
  funded_on: string;
}

/** One change to one benefit's balance. Entries are never changed or removed. */
export interface LedgerRow {
  client: string;
  case_number: string;
  position: number;
  document_id: string;
  code: string;
  /** Above zero for a credit. */
  change: number;
  balance_after: number;
  /** Of the whole transaction, which may touch several benefits. */
  transaction_amount: number;
  /** The processor's id. Null for what the state's files and aging post. */
  transaction_id: string | null;
  occurred_at: string;
  settles_on: string;
}

type EbtTables = {
  [Name in keyof Rows]: Rows[Name];
};

interface Rows {
  /** The maintenance files that were accepted. */
  ebt_batches: { client: string; batch_id: string; sequence: string; file_id: string };
  ebt_cases: CaseRow;
  ebt_cardholders: CardholderRow;
  ebt_cards: CardRow;
  ebt_benefits: BenefitRow;
  ebt_ledger: LedgerRow;
}

export type EbtDb = Kysely<Tables & EbtTables>;

export function tablesOf(db: Db): EbtDb {
  return db.withTables<EbtTables>();
}
