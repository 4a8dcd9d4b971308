// What each kind of transaction does to the money. An action declines before it changes anything.
import { dollars } from "../../../records/money.js";
import { sumOf } from "../../../system/collections.js";
import { MAX_CENTS, type TransactionCode } from "../books/codes.js";
import { hasExpired } from "../books/holds.js";
import type { Ledger, Movement } from "../books/ledger.js";
import { sizeOf, takeUpTo, type Share } from "../books/shares.js";
import type { CaseRow, TransactionRow } from "../books/tables.js";
import { effectOf, type Transactions } from "../books/transactions.js";
import { decline, type Decline } from "./file.js";

interface Request {
  kind: TransactionCode;
  cents: number;
  documentId: string;
  availableOn?: string;
  month?: string;
  account: CaseRow;
  original?: TransactionRow;
  /** The earlier of the transaction's time and now, as a database time. Availability is checked at this time. */
  at: string;
  /** The day of `at`. */
  day: string;
  movement: Movement;
  ledger: Ledger;
  transactions: Transactions;
  newDocumentId: () => string;
}

/** A decline, or the change to each benefit. */
type Result = Decline | Share[];

function lackOfFunds({ ledger, account, day }: Request, cents: number): Decline | undefined {
  const caseNumber = account.case_number;
  if (cents <= ledger.spendable(caseNumber, day)) return undefined;
  const balance = sumOf(ledger.benefitsOf(caseNumber), (benefit) => benefit.balance);
  return cents <= balance - ledger.holds.heldAt(caseNumber, ledger.now)
    ? decline("BENEFIT_PENDING", "amount", "The case could cover it only with a benefit that is still pending.")
    : decline("INSUFFICIENT_FUNDS", "amount", "It is more than the case has available, and would overdraw it.");
}

/** The amount of a void, reversal, return, adjustment or claim, if enough of its original remains. */
function amountOf({ kind, cents, original, transactions }: Request): Decline | number {
  if (!original || !kind.effect) return cents;
  const room = transactions.roomFor(kind.effect, original);
  if (room === 0 && effectOf(original) !== kind.effect)
    return decline("ALREADY_UNDONE", "original_id", "The original has been undone in full.");
  if (cents <= room && !(kind.isVoid && cents > 0 && cents < room)) return cents || room;
  const advice = room === 0 ? "" : ` Send ${kind.isVoid ? "exactly" : "at most"} that.`;
  return decline("WRONG_AMOUNT", "amount", `${dollars(room)} is left of the original.${advice}`);
}

/** The shares that would reverse the original's net effect on each benefit, newest benefit first. */
function undoingShares({ kind, original, transactions, ledger, account }: Request): Share[] {
  const net = original ? transactions.netShares(original) : [];
  const sign = kind.effect === "C" ? 1 : -1;
  return ledger
    .benefitsOf(account.case_number)
    .reverse()
    .flatMap(({ document_id: documentId, status }) => {
      const change = -(net.find((share) => share.documentId === documentId)?.change ?? 0);
      return Math.sign(change) === sign && status !== "cancelled" ? [{ documentId, change }] : [];
    });
}

/** With an original, it first takes from the benefits that the original credited. */
function debit(request: Request): Result {
  if (request.documentId) return debitDocument(request);
  const { ledger, account, day, movement } = request;
  const cents = amountOf(request);
  if (typeof cents !== "number") return cents;
  const credited = undoingShares(request);
  // The first release could put a future-dated credit on a pending benefit. Reversing it needs no available funds.
  const pending = takeUpTo(
    credited.flatMap(({ documentId, change }) => {
      const benefit = ledger.benefit(documentId);
      const isPending = benefit && benefit.available_on > ledger.today;
      return isPending ? [{ documentId, change: Math.max(change, -benefit.balance) }] : [];
    }),
    cents,
  );
  const rest = cents - sizeOf(pending);
  const lack = lackOfFunds(request, rest);
  if (lack) return lack;
  const preferred = credited.map((share) => share.documentId);
  return ledger.post([...pending, ...ledger.sharesOfDebit(account.case_number, rest, day, preferred)], movement);
}

function debitDocument(request: Request): Result {
  const { ledger, account, cents, day, movement, documentId } = request;
  const benefit = ledger.benefit(documentId);
  if (benefit?.case_number !== account.case_number)
    return decline("UNKNOWN_DOCUMENT", "document_id", "The case has no benefit with that document id.");
  if (cents > benefit.balance)
    return decline("INSUFFICIENT_FUNDS", "amount", `The benefit that it names holds ${dollars(benefit.balance)}.`);
  if (benefit.available_on > day)
    return decline("BENEFIT_PENDING", "document_id", "The benefit that it names is still pending.");
  if (cents > ledger.spendable(account.case_number, day))
    return decline("INSUFFICIENT_FUNDS", "amount", "It would take money that is held for a voucher.");
  return ledger.post([{ documentId, change: -cents }], movement);
}

function expunge(request: Request): Result {
  const result = debit(request);
  if ("code" in result) return result;
  for (const { documentId } of result) {
    const benefit = request.ledger.benefit(documentId);
    if (benefit?.balance === 0) benefit.status = "expunged";
  }
  return result;
}

/** First restores what its original took. The rest goes to the newest benefit, which is expunged last. */
function credit(request: Request): Result {
  const { ledger, movement } = request;
  const cents = amountOf(request);
  if (typeof cents !== "number") return cents;
  const shares = takeUpTo(undoingShares(request), cents);
  const rest = cents - sizeOf(shares);
  if (rest > 0) {
    const documentId = benefitToCredit(request);
    const share = shares.find((other) => other.documentId === documentId);
    if (share) share.change += rest;
    else shares.push({ documentId, change: rest });
  }
  if (shares.some(({ documentId, change }) => (ledger.benefit(documentId)?.balance ?? 0) + change > MAX_CENTS)) {
    return decline(
      "BALANCE_TOO_LARGE",
      "amount",
      `It would take a benefit past the ${dollars(MAX_CENTS)} that the activity file holds.`,
    );
  }
  return ledger.post(shares, movement);
}

/** A case without a benefit gets an empty one. Any amount fits there, so the credit cannot be declined afterwards. */
function benefitToCredit({ ledger, account, day, movement, newDocumentId }: Request): string {
  const { case_number: caseNumber, county } = account;
  const newest = ledger.newestOn(caseNumber, day) ?? ledger.newestOn(caseNumber, ledger.today);
  if (newest) return newest.document_id;
  const documentId = newDocumentId();
  ledger.addBenefit({ caseNumber, documentId, amount: 0, availableOn: day, month: day.slice(0, 6), county }, movement);
  return documentId;
}

function hold(request: Request): Result {
  return lackOfFunds(request, request.cents) ?? [{ documentId: "", change: -request.cents }];
}

const HOLD_ENDED = decline("HOLD_ENDED", "original_id", "The authorization has been settled or has expired.");

function endHold({ ledger, transactions }: Request, hold: TransactionRow): void {
  transactions.endHold(hold);
  ledger.holds.end(hold);
}

/** Ends the whole hold, however much of it is spent. */
function settle(request: Request): Result {
  const { ledger, account, cents, at, movement, original: hold } = request;
  if (!hold) return debit(request);
  if (hold.open_shares === "[]") return HOLD_ENDED;
  if (hasExpired(hold, at))
    return { ...HOLD_ENDED, message: "The authorization had expired. Send the voucher without original_id." };
  if (cents > hold.amount)
    return decline("WRONG_AMOUNT", "amount", `${dollars(hold.amount)} was authorized. Send at most that.`);
  // A hold is on the case, not on one benefit: later purchases may have emptied those of the voucher's own day.
  const { today } = ledger;
  const isCovered = !hasExpired(hold, ledger.now) && cents <= ledger.balanceOn(account.case_number, today);
  const lack = isCovered ? undefined : lackOfFunds({ ...request, day: today }, cents);
  if (lack) return lack;
  endHold(request, hold);
  return ledger.debit(account.case_number, cents, today, movement);
}

/**
 * May arrive after the hold has expired, since the processor has its own clock. A return's authorization has no hold.
 */
function release(request: Request): Result {
  const { original: hold } = request;
  if (!hold) return [];
  if (hold.open_shares === "[]") return HOLD_ENDED;
  endHold(request, hold);
  return [{ documentId: "", change: -hold.amount }];
}

function fund(request: Request): Result {
  const { ledger, account, cents, movement } = request;
  const { availableOn = movement.loggedAt.slice(0, 8), month = availableOn.slice(0, 6) } = request;
  const documentId = request.documentId || request.newDocumentId();
  if (ledger.benefit(documentId))
    return decline("DOCUMENT_IN_USE", "document_id", "The document id has been used. Each benefit needs a new one.");
  ledger.fund(
    { caseNumber: account.case_number, documentId, amount: cents, availableOn, month, county: account.county },
    movement,
  );
  return [{ documentId, change: cents }];
}

/** The benefit is named by its document, by the transaction that funded it, or by being the only pending one of its amount. */
function cancel({ ledger, account, cents, documentId, original, transactions, movement }: Request): Result {
  const funded = original && transactions.netShares(original)[0]?.documentId;
  if (documentId && funded && documentId !== funded)
    return decline("WRONG_ORIGINAL", "original_id", "The original funded another benefit than document_id names.");
  const named = documentId || funded;
  const pending = ledger
    .benefitsOf(account.case_number)
    .filter((benefit) => benefit.available_on > ledger.today && benefit.balance === benefit.amount);
  const [benefit, another] = pending.filter(
    ({ document_id, amount }) => [document_id, undefined].includes(named) && [amount, 0].includes(cents),
  );
  if (!benefit || another)
    return decline(
      "NOT_PENDING",
      "document_id",
      "Only a pending benefit can be cancelled, and whole. Name it by document_id.",
    );
  return [{ documentId: benefit.document_id, change: -ledger.close(benefit.document_id, "cancelled", movement) }];
}

export const ACTIONS: Record<TransactionCode["action"], (request: Request) => Result> = {
  debit,
  expunge,
  credit,
  hold,
  settle,
  release,
  fund,
  cancel,
};
