import type { DateTime } from "luxon";
import type { Commit } from "../../../contract/commit.js";
import { toDbTime } from "../../../system/clock.js";
import { isAmongOwned } from "../../../store/bulk.js";
import { nextSequenceNumber } from "../../../store/counters.js";
import { oneOf } from "../../../system/text.js";
import { Accounts } from "../books/accounts.js";
import { PRIMARY } from "../books/demographics.js";
import { whyUnusable } from "../books/cards.js";
import { isClaimable, TRANSACTION_CODES } from "../books/codes.js";
import { expiryOf } from "../books/holds.js";
import { Ledger } from "../books/ledger.js";
import { sizeOf, type Share } from "../books/shares.js";
import { tablesOf, type CardRow, type CaseRow, type TransactionRow } from "../books/tables.js";
import { Transactions } from "../books/transactions.js";
import { periodsOf } from "../settings.js";
import { ACTIONS } from "./actions.js";
import { decline, repeated, type Decline } from "./file.js";
import type { RepeatedTransactions } from "./repeated-transactions.js";
import type { Merchant } from "./values.js";

/** Identifies a row's case. Any one of the three is enough, and those that are given must agree. */
export interface CaseReference {
  pan: string;
  caseNumber: string;
  originalId: string;
}

export interface Transaction extends CaseReference {
  id: string;
  code: string;
  /** It pays a claim, which may name more kinds of original than an adjustment may. */
  isClaim?: boolean;
  time: DateTime;
  /** Zero means the original's whole amount, if the code allows that. */
  cents: number;
  documentId: string;
  availableOn?: string;
  month?: string;
  fnsNumber: string;
  merchant: Merchant;
}

export interface Party {
  account: CaseRow;
  card?: CardRow;
  original?: TransactionRow;
}

export interface LoadRequest {
  pans: string[];
  caseNumbers: string[];
  transactionIds?: string[];
  originalIds: string[];
  documentIds?: string[];
  /** How many benefits will need a document id. */
  newDocuments?: number;
  /** A credit to a case without a benefit needs a document id too. */
  hasCredits: boolean;
  /** The rows' times, as database times, for a poster that counts repeats. */
  times?: string[];
}

/** `code` is absent for a claim. */
export function wrongOriginal(original: TransactionRow, code?: string): Decline {
  const allowed = TRANSACTION_CODES[code ?? ""]?.originals;
  const rule = !allowed
    ? "a claim cannot name a hold, a funding or a cancel. For a hold, name its voucher"
    : allowed.length > 0
      ? `that of a ${code} must be a ${oneOf(allowed)}`
      : `a ${code} ends only a return's authorization, which is never posted. A purchase's hold ends with 1008`;
  return decline("WRONG_ORIGINAL", "original_id", `The original is a ${original.code}, and ${rule}.`);
}

/** Posts transactions to the books, each atomically and each id only once. */
export class TransactionPoster {
  /** The debits plus the credits posted so far. A hold moves no money. */
  movedCents = 0;
  private readonly accounts: Accounts;
  private readonly transactions: Transactions;
  private readonly holdDays: number;
  private spareDocumentIds: string[] = [];

  private constructor(
    private readonly commit: Commit,
    private readonly client: string,
    private readonly ledger: Ledger,
    private readonly repeats?: RepeatedTransactions,
  ) {
    this.accounts = new Accounts(commit, client);
    this.transactions = new Transactions(commit.db, client);
    this.holdDays = periodsOf(commit.config, client).holdDays;
  }

  static async open(commit: Commit, client: string, repeats?: RepeatedTransactions): Promise<TransactionPoster> {
    return new TransactionPoster(commit, client, await Ledger.open(commit, client, commit.cause.id), repeats);
  }

  async load(needs: LoadRequest): Promise<void> {
    const { pans, caseNumbers, transactionIds = [], originalIds, documentIds = [], newDocuments = 0 } = needs;
    const { accounts, ledger } = this;
    const casesOfPosted = await this.transactions.load(transactionIds, originalIds);
    await accounts.load(
      [...new Set([...caseNumbers, ...casesOfPosted])],
      pans.map((pan) => this.commit.keyring.lookupHash(pan)),
    );
    await ledger.load({ documentIds, caseNumbers: accounts.caseNumbers });
    await this.repeats?.load(accounts.caseNumbers, needs.times ?? []);
    const bare = needs.hasCredits
      ? accounts.caseNumbers.filter((number) => !ledger.newestOn(number, ledger.today))
      : [];
    await this.reserveDocumentIds(newDocuments + bare.length, documentIds);
  }

  private async reserveDocumentIds(newDocuments: number, documentIds: string[]): Promise<void> {
    const { db } = this.commit;
    this.spareDocumentIds = [];
    while (this.spareDocumentIds.length < newDocuments) {
      const count = newDocuments - this.spareDocumentIds.length;
      const first = await nextSequenceNumber(db, "ebt-admin-documents", count);
      const ids = Array.from(
        { length: count },
        (_, index) => `ADM${(first + index).toString(36).toUpperCase().padStart(6, "0")}`,
      );
      const onFile = await tablesOf(db)
        .selectFrom("ebt_benefits")
        .select("document_id")
        .where(isAmongOwned(db, ["client", this.client], "document_id", ids))
        .execute();
      const used = new Set([...documentIds, ...onFile.map((row) => row.document_id)]);
      this.spareDocumentIds.push(...ids.filter((id) => !used.has(id)));
    }
  }

  async save(): Promise<void> {
    await this.transactions.save();
    await this.accounts.save();
    await this.ledger.save();
  }

  /** Blank where no loaded card has that hash. */
  panOf(panHash: string | null): string {
    const card = this.accounts.card(panHash);
    return card ? this.accounts.panOf(card) : "";
  }

  identify({ pan, caseNumber, originalId }: CaseReference): Party | Decline {
    const card = pan ? this.accounts.card(this.commit.keyring.lookupHash(pan)) : undefined;
    if (pan && !card) return decline("UNKNOWN_CARD", "pan", "The card is not one of this state's.");
    const original = this.transactions.get(originalId);
    if (originalId && !original)
      return decline("UNKNOWN_ORIGINAL", "original_id", "No transaction with that id has been posted.");
    const numbers = new Set([card?.case_number, caseNumber, original?.case_number].filter(Boolean));
    if (numbers.size > 1)
      return decline(
        "WRONG_CASE",
        original ? "original_id" : "case_number",
        "The card, the case and the original are not all of one case.",
      );
    const account = this.accounts.case([...numbers][0] ?? "");
    return account ? { account, card, original } : decline("UNKNOWN_CASE", "case_number", "The case has no account.");
  }

  post(transaction: Transaction): Decline | undefined {
    const { id, code, time } = transaction;
    const kind = TRANSACTION_CODES[code];
    if (!kind) throw new Error(`A transaction was posted with the unchecked code ${code}.`);
    const party = this.identify(transaction);
    const earlier = this.transactions.get(id);
    if (earlier) {
      return earlier.fingerprint === this.fingerprintOf(transaction)
        ? repeated("id")
        : decline("ID_IN_USE", "id", "Another transaction has been posted under this id.");
    }
    if (!("account" in party)) return party;
    const { account, card, original } = party;
    if (original && transaction.isClaim && !isClaimable(original.code)) return wrongOriginal(original);
    if (original && !transaction.isClaim && !kind.originals?.includes(original.code))
      return wrongOriginal(original, code);
    // An authorized voucher is honoured even if the card has stopped working since.
    const usesCard = kind.needsCard ?? (kind.action === "settle" && !original);
    const rejection = usesCard ? this.cardRejection(card, toDbTime(time)) : undefined;
    if (rejection) return rejection;

    const { ledger, accounts, transactions } = this;
    const movement = ledger.movement(code, time, id);
    const day = movement.loggedAt.slice(0, 8);
    const effective = time > this.commit.now ? { at: ledger.now, day: ledger.today } : { at: toDbTime(time), day };
    const result = ACTIONS[kind.action]({
      ...transaction,
      ...effective,
      kind,
      account,
      original,
      movement,
      ledger,
      transactions,
      newDocumentId: () => this.newDocumentId(),
    });
    if ("code" in result) return result;

    if (usesCard && card) accounts.noteUse(card, toDbTime(time));
    if (kind.isActivity && day >= (account.last_debit_on ?? ""))
      accounts.changeCase(account, { last_debit_on: day, dormant_on: null });
    this.record(transaction, party, result);
    if (kind.effect) this.movedCents += sizeOf(result);
    return undefined;
  }

  private newDocumentId(): string {
    const id = this.spareDocumentIds.shift();
    if (!id) throw new Error("A benefit needed a document id that was not reserved.");
    return id;
  }

  private fingerprintOf({
    code,
    time,
    cents,
    pan,
    caseNumber,
    originalId,
    documentId,
    fnsNumber,
  }: Transaction): string {
    return this.commit.keyring.lookupHash(
      [code, time.toMillis(), cents, pan, caseNumber, originalId, documentId, Number(fnsNumber)].join(" "),
    );
  }

  private cardRejection(card: CardRow | undefined, at: string): Decline | undefined {
    if (!card) return decline("UNKNOWN_CARD", "pan", "A voucher without an authorization needs its card.");
    const dead = whyUnusable(card, at);
    if (dead) return decline("DEAD_CARD", "pan", `The card no longer works: it is ${dead}.`);
    const hasAccess = this.accounts.cardholder(card.case_number, card.indicator)?.access;
    return hasAccess ? undefined : decline("NO_ACCESS", "pan", "The cardholder has no access to the benefits.");
  }

  private record(transaction: Transaction, { account, card, original }: Party, shares: Share[]): void {
    const { id, code, time, fnsNumber, merchant } = transaction;
    const isHold = TRANSACTION_CODES[code]?.action === "hold";
    const row: TransactionRow = {
      client: this.client,
      id,
      code,
      case_number: account.case_number,
      indicator: card?.indicator ?? original?.indicator ?? PRIMARY,
      pan_hash: card?.pan_hash ?? original?.pan_hash ?? null,
      amount: sizeOf(shares),
      occurred_at: toDbTime(time),
      original_id: original?.id ?? null,
      fingerprint: this.fingerprintOf(transaction),
      approval_code: "",
      // A reversal belongs to its original's retailer, or that retailer's redemptions would not net out.
      fns_number: fnsNumber ? fnsNumber.padStart(7, "0") : (original?.fns_number ?? ""),
      merchant:
        fnsNumber || merchant.merchantName || !original ? this.commit.keyring.seal(merchant) : original.merchant,
      open_shares: JSON.stringify(shares),
      expires_at: isHold ? expiryOf(time, this.holdDays) : null,
    };
    this.transactions.add(row, shares);
    this.repeats?.note(row, TRANSACTION_CODES[code]?.effect ? row.amount : 0);
    if (isHold) this.ledger.holds.place(row);
  }
}
