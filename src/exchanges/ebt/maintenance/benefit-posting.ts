import type { Commit } from "../../../contract/commit.js";
import type { Measures } from "../../../records/findings.js";
import type { WriteBehind } from "../../../store/write-behind.js";
import { Ledger, type Movement } from "../books/ledger.js";
import { dayOf } from "../books/days.js";
import { loadCases, unknownCases } from "../books/cases.js";
import type { CaseRow } from "../books/tables.js";
import type { StateSettings } from "../settings.js";
import { CASE_NUMBER } from "./account-rules.js";
import { AMOUNT, SNAP_TYPES, type BenefitField, type BenefitRow } from "./benefit-rules.js";
import type { Rejection, Posting } from "./kind.js";

const REJECTIONS = {
  noAccount: {
    code: "BDT003",
    field: "caseNumber",
    which: "has no account",
    fix: "Set it up in an Account Maintenance file first.",
  },
  documentUsed: {
    code: "BDT004",
    field: "documentId",
    which: "has been used",
    fix: "Each benefit needs a new one, even after a cancel.",
  },
  noBenefit: {
    code: "BDT005",
    field: "documentId",
    which: "is not a benefit of this case that can be cancelled",
    fix: "Check the case number and the document id.",
  },
  available: {
    code: "BDT006",
    field: "documentId",
    which: "has reached its available date",
    fix: "Only a pending benefit can be cancelled.",
  },
  caseActive: {
    code: "BDT015",
    field: "caseNumber",
    which: "is an active case",
    fix: "Repayments are taken only from dormant cases.",
  },
  overBalance: {
    code: "BDT016",
    field: "benefitAmount",
    which: "is more than the case has available",
    fix: "Send at most the available balance.",
  },
} satisfies Record<string, Rejection<BenefitField>>;

export class BenefitPosting implements Posting<BenefitField> {
  readonly summary = {
    addsProcessed: 0,
    cancelsProcessed: 0,
    repaymentsProcessed: 0,
    amountOfAdds: 0,
    amountOfCancels: 0,
    amountOfRepayments: 0,
  };
  private unknownCases = new Set<string>();
  private repayingCases = new Map<string, CaseRow>();
  private readonly today: string;
  private readonly movements: Record<"funding" | "cancel" | "repayment", Movement>;

  private constructor(
    private readonly commit: Commit,
    private readonly settings: StateSettings,
    private readonly ledger: Ledger,
  ) {
    this.today = dayOf(commit.now);
    const movement = (code: string): Movement => ledger.movement(code, commit.now);
    this.movements = { funding: movement("1000"), cancel: movement("1002"), repayment: movement("0623") };
  }

  static async start(commit: Commit, settings: StateSettings): Promise<BenefitPosting> {
    return new BenefitPosting(commit, settings, await Ledger.open(commit, settings.clientNumber, commit.cause.id));
  }

  get measures(): Measures {
    const { amountOfAdds, amountOfCancels, amountOfRepayments } = this.summary;
    return { cents: amountOfAdds, takenBackCents: amountOfCancels + amountOfRepayments };
  }

  async load(rows: BenefitRow[]): Promise<void> {
    const [{ db }, client] = [this.commit, this.settings.clientNumber];
    const named = rows.map((row) => row.caseNumber);
    const repaying = rows.filter((row) => row.actionCode === "03").map((row) => row.caseNumber);
    this.unknownCases = await unknownCases(db, client, named);
    this.repayingCases = await loadCases(db, client, repaying);
    await this.ledger.load({ documentIds: rows.map((row) => row.documentId), caseNumbers: repaying });
  }

  rejections(row: BenefitRow): Rejection<BenefitField>[] {
    const hasAccount = !this.unknownCases.has(row.caseNumber);
    const benefit = this.ledger.benefit(row.documentId);
    // The field rules have already reported a blank or malformed case number.
    const isUnknown = !hasAccount && CASE_NUMBER.test(row.caseNumber);
    const rejections: Rejection<BenefitField>[] = isUnknown ? [REJECTIONS.noAccount] : [];
    if (row.actionCode === "01" && benefit) rejections.push(REJECTIONS.documentUsed);
    if (!hasAccount) return rejections;

    if (row.actionCode === "02" && row.documentId !== "") {
      if (benefit?.case_number !== row.caseNumber || benefit.status === "cancelled")
        rejections.push(REJECTIONS.noBenefit);
      else if (benefit.available_on <= this.today || benefit.balance !== benefit.amount)
        rejections.push(REJECTIONS.available);
    }
    const account = row.actionCode === "03" ? this.repayingCases.get(row.caseNumber) : undefined;
    const amount = account && AMOUNT.test(row.benefitAmount) ? Number(row.benefitAmount) : 0;
    if (account && amount > 0 && SNAP_TYPES.includes(row.benefitType)) {
      if (this.settings.refuseRepaymentsOnActiveCases && !account.dormant_on) rejections.push(REJECTIONS.caseActive);
      if (amount > this.ledger.spendable(row.caseNumber, this.today)) rejections.push(REJECTIONS.overBalance);
    }
    return rejections;
  }

  apply(row: BenefitRow): void {
    const { ledger, summary, movements } = this;
    const amount = Number(row.benefitAmount);
    if (row.actionCode === "01") {
      const {
        caseNumber,
        documentId,
        benefitAvailableDate: availableOn,
        benefitMonth: month,
        countyCode: county,
      } = row;
      ledger.fund({ caseNumber, documentId, amount, availableOn, month, county }, movements.funding);
      summary.addsProcessed++;
      summary.amountOfAdds += amount;
    } else if (row.actionCode === "02") {
      summary.amountOfCancels += ledger.close(row.documentId, "cancelled", movements.cancel);
      summary.cancelsProcessed++;
    } else {
      ledger.debit(row.caseNumber, amount, this.today, movements.repayment);
      summary.repaymentsProcessed++;
      summary.amountOfRepayments += amount;
    }
  }

  save(behind: WriteBehind): Promise<void> {
    return this.ledger.saveBehind(behind);
  }
}
