import { dollars } from "../../../records/money.js";
import type { ReversalEffect } from "../../../store/reversals.js";
import { plural } from "../../../system/text.js";
import { dashed } from "../books/days.js";
import type { OtherRecord } from "./applied-records.js";
import type { Fate } from "./benefit-fates.js";

const FIGURES = {
  added: { label: "Benefits that the file added", depth: 0 },
  cancelled: { label: "Still pending: cancelled by the reversal", depth: 1 },
  alreadyCancelled: { label: "Already cancelled", depth: 1 },
  listed: { label: "Available or used: listed for the state's claims", depth: 1 },
  spent: { label: "Spent", depth: 2 },
  repaid: { label: "Repaid", depth: 2 },
  expunged: { label: "Expunged", depth: 2 },
  remaining: { label: "Still on the card", depth: 2 },
  ownCancels: { label: "The file's own cancels: not undone", depth: 0 },
  ownRepayments: { label: "The file's own repayments: not undone", depth: 0 },
};

type Name = keyof typeof FIGURES;

const NAMES = Object.keys(FIGURES) as Name[];

export class ReversalTotals {
  readonly of = Object.fromEntries(NAMES.map((name) => [name, { count: 0, cents: 0 }])) as Record<
    Name,
    { count: number; cents: number }
  >;
  /** The first available date among the pending benefits. */
  private firstDue: string | undefined;

  get notUndone(): number {
    return this.of.ownCancels.count + this.of.ownRepayments.count;
  }

  addBenefit({ benefit: { amount, balance, available_on }, state, spent, repaid, expunged }: Fate): void {
    this.add("added", amount);
    if (state === "cancelled") this.add("alreadyCancelled", amount);
    else if (state === "pending") {
      this.add("cancelled", amount);
      if (!this.firstDue || available_on < this.firstDue) this.firstDue = available_on;
    } else {
      this.add("listed", amount);
      this.add("spent", spent);
      this.add("repaid", repaid);
      this.add("expunged", expunged);
      this.add("remaining", balance);
    }
  }

  addOther({ action, cents }: OtherRecord): void {
    this.add(action === "cancel" ? "ownCancels" : "ownRepayments", cents);
  }

  effect(isPreview: boolean): ReversalEffect {
    const { cancelled, listed } = this.of;
    const notes = [
      isPreview &&
        this.firstDue &&
        `The first pending benefit becomes available at the start of ${dashed(this.firstDue)}, Central Time. From then on it cannot be cancelled.`,
      cancelled.count > 0 &&
        "A cancelled benefit cannot be restored. If it was owed, the state must send it again under a new document id.",
      listed.count > 0 &&
        'Available money stays with the household. Purchases take the oldest benefit first, so "spent" is a bookkeeping figure: it does not show that a household spent more than it was owed.',
      this.notUndone > 0 && "The file's own cancels and repayments are not undone. They are listed for the state.",
    ];
    return {
      summary: `Cancelled: ${plural(cancelled.count, "pending benefit")}, ${dollars(cancelled.cents)}. Listed for the state's claims: ${plural(listed.count, "benefit")}, ${dollars(listed.cents)}.`,
      figures: NAMES.map((name) => ({ name, ...FIGURES[name], ...this.of[name] })),
      notes: notes.filter((note) => typeof note === "string"),
    };
  }

  private add(name: Name, cents: number): void {
    if (cents === 0) return;
    this.of[name].count++;
    this.of[name].cents += cents;
  }
}
