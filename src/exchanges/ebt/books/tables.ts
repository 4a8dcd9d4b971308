// Every table is keyed by the state's client number. Days are CCYYMMDD in Central Time, and amounts are cents.
import type { Kysely } from "kysely";
import type { Db, Tables } from "../../../store/tables.js";

export interface CaseRow {
  client: string;
  case_number: string;
  /** The primary cardholder's county. */
  county: string;
  opened_at: string;
  /** A case that was opened at the administrative terminal cannot be changed by the state's files. */
  origin: "batch" | "terminal";
  /** Both are null except for a disaster case. */
  event_id: string | null;
  household_size: number | null;
  /** Only the first release reads it. See `Holds`. */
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
  /** Null for a card that was issued in person, and once a card has been used. */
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
  /** The latest settlement day of any credit, and the cents of the credits that may settle after the open day. */
  credited_on: string;
  recent_credits: number;
  /** The calendar day of its last funding or credit, for aging. If null, `credited_on` is used. */
  last_credit_on: string | null;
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
  /** The amount of the whole transaction, which may affect several benefits. */
  transaction_amount: number;
  /** The processor's id. Null for what the state's files and aging post. */
  transaction_id: string | null;
  /** The arrival that posted it, or was reversed by it. Null for aging, and for entries from before the column. */
  file_id: string | null;
  /** CCYYMMDDHHMMSS in Central Time, as the activity file shows and sorts it. */
  logged_at: string;
  settles_on: string;
}

/** The ledger entry of a manual expungement, until an Aging file has reported it. */
export interface UnreportedExpungementRow extends Pick<
  LedgerRow,
  "client" | "case_number" | "position" | "document_id"
> {
  amount: number;
}

/** What the processor has posted. A declined transaction leaves no row. */
export interface TransactionRow {
  client: string;
  id: string;
  code: string;
  case_number: string;
  indicator: string;
  pan_hash: string | null;
  amount: number;
  occurred_at: string;
  original_id: string | null;
  /** A keyed hash of the row as read, to distinguish a repeated row from a reused id. */
  fingerprint: string;
  approval_code: string;
  fns_number: string;
  /** The rest of the `Merchant`. Sealed, since it shows where somebody shops. */
  merchant: Uint8Array;
  /** `Share[]` as JSON. Read only for a hold, where it becomes `[]` once the hold is settled or released. */
  open_shares: string;
  /** When a hold expires by itself. Null for other codes, and for a hold of the first release until the upgrade. */
  expires_at: string | null;
}

export type ClaimStatus = "N" | "A" | "D" | "H";

export interface ClaimRow {
  client: string;
  claim_id: string;
  tracking_number: number;
  case_number: string;
  indicator: string;
  pan_hash: string | null;
  direction: "C" | "D";
  amount: number;
  reason: string;
  original_id: string | null;
  fns_number: string;
  /** As for a transaction. */
  merchant: Uint8Array;
  opened_on: string;
}

export interface ClaimStepRow {
  client: string;
  claim_id: string;
  /** Counts from 1 within the claim. The last step is its status. */
  step: number;
  status: ClaimStatus;
  occurred_at: string;
  reported: number;
}

/** A page of a file for the state, from its cut-off until its job sends it. */
export interface PreparedRow {
  client: string;
  job: string;
  cutoff: string;
  batch_id: string;
  page: number;
  /** `OutboundRecord[]` as JSON, deflated, in base64, and sealed. */
  records: Uint8Array;
}

type EbtTables = {
  [Name in keyof Rows]: Rows[Name];
};

interface Rows {
  /** The maintenance files that were accepted. */
  ebt_batches: { client: string; batch_id: string; sequence: string; file_id: string };
  /** What each reversal cancelled. Its entries name the reversed file, as that file's own cancels do. */
  ebt_reversals: { client: string; file_id: string; settles_on: string; cents: number };
  ebt_cases: CaseRow;
  ebt_cardholders: CardholderRow;
  ebt_cards: CardRow;
  /** A card's former holder, after another person has taken that cardholder's place. The name is sealed. */
  ebt_former_holders: { pan_hash: string; name: Uint8Array };
  ebt_benefits: BenefitRow;
  ebt_ledger: LedgerRow;
  ebt_transactions: TransactionRow;
  ebt_claims: ClaimRow;
  ebt_claim_steps: ClaimStepRow;
  ebt_prepared_records: PreparedRow;
  ebt_events: { client: string; event_id: string; active: number };
  /** Disaster cards that were printed ahead. One that has been handed out is in `ebt_cards` too. */
  ebt_card_stock: { pan_hash: string; client: string };
  /** Cases opened at the terminal that no Incoming Household file has reported yet. */
  ebt_unreported_households: { client: string; case_number: string };
  ebt_unreported_expungements: UnreportedExpungementRow;
}

export type EbtSchema = Tables & EbtTables;
export type EbtDb = Kysely<EbtSchema>;

export function tablesOf(db: Db): EbtDb {
  return db.withTables<EbtTables>();
}
