// What each kind of transaction does to the money. An action declines before it changes anything.
import { dollars } from "../../../records/money.js";
import { sumOf } from "../../../system/collections.js";
import type { Accounts } from "../books/accounts.js";
import { MAX_CENTS, type TransactionCode } from "../books/codes.js";
import { sizeOf, takeFrom, type Ledger, type Movement, type Share } from "../books/ledger.js";
import type { CaseRow } from "../books/tables.js";
import { decline, type Decline } from "./file.js";

interface Request {
  kind: TransactionCode;
  cents: number;
  documentId: string;
  availableOn?: string;
  month?: string;
  account: CaseRow;
  /** The day of the transaction's own time, on which benefits must be available. */
  day: string;
  today: string;
  movement: Movement;
  hasOriginal: boolean;
  /** What is left of the original. */
  open: Share[];
  ledger: Ledger;
  accounts: Accounts;
}

type Result = Decline | { shares: Share[]; stillOpen?: Share[]; undone?: Share[] };

function lackOfFunds({ ledger, account, day }: Request, cents: number, released = 0): Decline | undefined {
  const spendable = ledger.spendable(account, day) + released;
  if (cents <= spendable) return undefined;
  const pending = sumOf(ledger.benefitsOf(account.case_number), (benefit) =>
    benefit.available_on > day ? benefit.balance : 0,
  );
  return cents <= spendable + pending
    ? decline("BENEFIT_PENDING", "amount", "The case could cover it only with a benefit that is still pending.")
    : decline("INSUFFICIENT_FUNDS", "amount", "It is more than the case has available, and would overdraw it.");
}

function debit(request: Request): Result {
  const { ledger, account, cents, day, movement, documentId } = request;
  if (documentId && ledger.benefit(documentId)?.case_number !== account.case_number) {
    return decline("UNKNOWN_DOCUMENT", "document_id", "The case has no benefit with that document id.");
  }
  return (
    lackOfFunds(request, cents) ?? { shares: ledger.debit(account.case_number, cents, day, movement, [documentId]) }
  );
}

function postCredit({ ledger, movement }: Request, shares: Share[]): Result {
  if (shares.some(({ documentId, change }) => (ledger.benefit(documentId)?.balance ?? 0) + change > MAX_CENTS)) {
    return decline(
      "BALANCE_TOO_LARGE",
      "amount",
      `It would take a benefit past the ${dollars(MAX_CENTS)} that the activity file holds.`,
    );
  }
  ledger.post(shares, movement);
  return { shares };
}

/** With an original it gives back what that took. Without, it goes to the newest benefit, which is expunged last. */
function credit(request: Request): Result {
  if (request.hasOriginal) return undo(request);
  const { ledger, account, day, cents } = request;
  const newest = ledger
    .benefitsOf(account.case_number)
    .findLast((benefit) => benefit.available_on <= day && benefit.status !== "cancelled");
  if (!newest)
    return decline("NO_BENEFIT", "amount", "The case has never had an available benefit, so there is none to credit.");
  return postCredit(request, [{ documentId: newest.document_id, change: cents }]);
}

function undo(request: Request): Result {
  const { kind, open, ledger, account, day, movement } = request;
  const left = sizeOf(open);
  const cents = request.cents || left;
  if (left === 0) return decline("ALREADY_UNDONE", "original_id", "The original has been undone in full.");
  if (cents > left || (kind.isVoid && cents < left)) {
    return decline(
      "WRONG_AMOUNT",
      "amount",
      `${dollars(left)} is left of the original. Send ${kind.isVoid ? "exactly" : "at most"} that.`,
    );
  }
  // The part that stays is the part that was taken first, so the newest benefit is made whole first.
  const stillOpen = takeFrom(open, left - cents);
  const undone = takeFrom(open.toReversed(), cents).map(({ documentId, change }) => ({ documentId, change: -change }));
  const result =
    kind.effect === "C"
      ? postCredit(request, undone)
      : (lackOfFunds(request, cents) ?? {
          shares: ledger.debit(
            account.case_number,
            cents,
            day,
            movement,
            undone.map((share) => share.documentId),
          ),
        });
  return "code" in result ? result : { ...result, stillOpen, undone };
}

function changeHold({ accounts, account }: Request, change: number): void {
  accounts.changeCase(account, { held: account.held + change });
}

function hold(request: Request): Result {
  const lack = lackOfFunds(request, request.cents);
  if (lack) return lack;
  changeHold(request, request.cents);
  return { shares: [{ documentId: "", change: -request.cents }] };
}

const HOLD_ENDED = decline("HOLD_ENDED", "original_id", "The authorization has been settled or has expired.");

/** Ends the whole hold, however much of it is spent. */
function settle(request: Request): Result {
  if (!request.hasOriginal) return debit(request);
  const { ledger, account, cents, day, movement, open } = request;
  const held = sizeOf(open);
  if (held === 0) return HOLD_ENDED;
  if (cents > held) return decline("WRONG_AMOUNT", "amount", `${dollars(held)} was authorized. Send at most that.`);
  const lack = lackOfFunds(request, cents, held);
  if (lack) return lack;
  changeHold(request, -held);
  return { shares: ledger.debit(account.case_number, cents, day, movement), stillOpen: [] };
}

function release(request: Request): Result {
  if (request.open.length === 0) return HOLD_ENDED;
  changeHold(request, -sizeOf(request.open));
  return { shares: request.open, stillOpen: [] };
}

function fund({
  ledger,
  account,
  cents,
  documentId,
  day,
  availableOn = day,
  month = availableOn.slice(0, 6),
  movement,
}: Request): Result {
  if (ledger.benefit(documentId))
    return decline("DOCUMENT_IN_USE", "document_id", "The document id has been used. Each benefit needs a new one.");
  ledger.fund(
    { caseNumber: account.case_number, documentId, amount: cents, availableOn, month, county: account.county },
    movement,
  );
  return { shares: [{ documentId, change: cents }] };
}

/** The benefit is named by its document, by the transaction that funded it, or by being the only pending one of its amount. */
function cancel({ ledger, account, cents, documentId, open, day, today, movement }: Request): Result {
  const named = documentId || open[0]?.documentId;
  const pending = ledger
    .benefitsOf(account.case_number)
    .filter(
      (benefit) => benefit.available_on > day && benefit.available_on > today && benefit.balance === benefit.amount,
    );
  const [benefit, another] = pending.filter(
    ({ document_id, amount }) => [document_id, undefined].includes(named) && [amount, 0].includes(cents),
  );
  if (!benefit || another)
    return decline(
      "NOT_PENDING",
      "document_id",
      "Only a pending benefit can be cancelled, and whole. Name it by document_id.",
    );
  return {
    shares: [{ documentId: benefit.document_id, change: -ledger.close(benefit.document_id, "cancelled", movement) }],
  };
}

export const ACTIONS: Record<TransactionCode["action"], (request: Request) => Result> = {
  debit,
  credit,
  undo,
  hold,
  settle,
  release,
  fund,
  cancel,
};
