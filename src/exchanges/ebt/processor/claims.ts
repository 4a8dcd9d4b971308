import type { Commit } from "../../../contract/commit.js";
import type { Row } from "../../../records/layout/record-layout.js";
import { onlyWhere, whereFilled, type Rule } from "../../../records/rules.js";
import { toDbTime } from "../../../system/clock.js";
import { insertRows, isAmongOwned } from "../../../store/bulk.js";
import { nextSequenceNumber } from "../../../store/counters.js";
import { groupBy } from "../../../system/collections.js";
import { isClaimable } from "../books/codes.js";
import { PRIMARY } from "../books/demographics.js";
import { dayOf } from "../books/days.js";
import { tablesOf, type ClaimRow, type ClaimStatus, type ClaimStepRow } from "../books/tables.js";
import { paymentIdOf } from "../books/transactions.js";
import type { ColumnOf } from "./columns.js";
import { decline, repeated, type Decline, type Poster, type ProcessorFile } from "./file.js";
import { TransactionPoster, wrongOriginal } from "./transaction-poster.js";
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
  type Merchant,
} from "./values.js";

type Column = ColumnOf<"ebt-claims">;
type ClaimInput = Row<Column>;

export const CLAIM_STATUSES: Record<ClaimStatus, string> = { N: "new", A: "approved", D: "denied", H: "fair hearing" };

function statusOf({ status }: ClaimInput): ClaimStatus | undefined {
  const given = status.toLowerCase().replace(/^(fair[ _-]?)?hearing$/, "fair hearing");
  return (["N", "A", "D", "H"] as const).find((letter) =>
    [letter.toLowerCase(), CLAIM_STATUSES[letter]].includes(given),
  );
}

/** A claim has at most one fair hearing, and an approval is final. */
function nextStatuses(history: ClaimStatus[]): ClaimStatus[] {
  const last = history.at(-1);
  if (last === undefined) return ["N"];
  const hearing: ClaimStatus[] = history.includes("H") ? [] : ["H"];
  return last === "A" ? [] : last === "D" ? hearing : ["A", "D", ...hearing];
}

const rules: Rule<ClaimInput>[] = [
  requiredRule("claim_id"),
  ...idRules("claim_id"),
  ...idRules("original_id"),
  {
    code: INVALID,
    field: "status",
    fails: (row) => !statusOf(row),
    fix: "Use N (new), A (approved), D (denied) or H (fair hearing).",
  },
  ...amountRules,
  ...panRules("pan"),
  ...whereFilled<ClaimInput>([
    {
      code: INVALID,
      field: "direction",
      fails: (row) => !/^(c|d|credit|debit)$/i.test(row.direction),
      fix: "Use C to credit the cardholder, or D to debit.",
    },
  ]),
  ...onlyWhere<ClaimInput>(
    (row) => statusOf(row) === "N",
    [
      {
        code: INVALID,
        field: "reason",
        fails: (row) => !/^(ERT|ECH)$/i.test(row.reason),
        fix: "Use ERT for a retailer's claim, or ECH for a cardholder's.",
      },
      {
        code: INVALID,
        field: "amount",
        fails: (row) => centsOf(row) === 0,
        fix: "A new claim needs an amount above zero.",
      },
      {
        code: "MISSING_VALUE",
        field: "pan",
        fails: (row) => row.pan + row.case_number + row.original_id === "",
        fix: "Name the card, the case_number or the original_id.",
      },
    ],
  ),
  ...merchantRules,
];

export const claimFile: ProcessorFile<Column> = {
  key: "claim_id",
  check: (row, context) => checkRow<ClaimInput>(row, [...timeRules(context.now), ...rules], context),
  start: async (commit, { clientNumber }) =>
    new ClaimPoster(commit, clientNumber, await TransactionPoster.open(commit, clientNumber)),
};

class ClaimPoster implements Poster<Column> {
  private claims = new Map<string, ClaimRow>();
  private steps = new Map<string, ClaimStepRow[]>();
  private newClaims: ClaimRow[] = [];
  private newSteps: ClaimStepRow[] = [];

  constructor(
    private readonly commit: Commit,
    private readonly client: string,
    private readonly poster: TransactionPoster,
  ) {}

  async load(rows: ClaimInput[]): Promise<void> {
    const db = tablesOf(this.commit.db);
    const named = isAmongOwned(
      db,
      ["client", this.client],
      "claim_id",
      rows.map((row) => row.claim_id),
    );
    const claims = await db.selectFrom("ebt_claims").selectAll().where(named).execute();
    const steps = await db.selectFrom("ebt_claim_steps").selectAll().where(named).orderBy("step").execute();
    this.claims = new Map(claims.map((claim) => [claim.claim_id, claim]));
    this.steps = groupBy(steps, (step) => step.claim_id);
    await this.poster.load({
      pans: rows.map((row) => panOf(row.pan)),
      caseNumbers: [...rows, ...claims].map((row) => row.case_number),
      originalIds: [...rows, ...claims].map((row) => row.original_id ?? ""),
      hasCredits: rows.some((row) => statusOf(row) === "A"),
    });
  }

  post(row: ClaimInput): Decline | undefined {
    const [status = "N", at] = [statusOf(row), toDbTime(timeOf(row))];
    const steps = this.steps.get(row.claim_id) ?? [];
    const claim = this.claims.get(row.claim_id);
    if (claim && row.amount !== "" && centsOf(row) !== claim.amount)
      return decline("WRONG_AMOUNT", "amount", "A claim keeps its first amount.");
    if (steps.some((step) => step.status === status && step.occurred_at === at)) return repeated("claim_id");
    if (at < (steps.at(-1)?.occurred_at ?? ""))
      return decline("WRONG_STATUS", "time", "The step is timed before the claim's last one.");
    if (!nextStatuses(steps.map((step) => step.status)).includes(status)) {
      const last = steps.at(-1);
      if (!last) return decline("UNKNOWN_CLAIM", "claim_id", "There is no such claim. Send it as new first.");
      return decline(
        "WRONG_STATUS",
        "status",
        `The claim is ${CLAIM_STATUSES[last.status]}, and cannot become ${CLAIM_STATUSES[status]}.`,
      );
    }
    const rejection = !claim ? this.open(row) : status === "A" ? this.pay(claim, row) : undefined;
    if (rejection) return rejection;

    const step = {
      client: this.client,
      claim_id: row.claim_id,
      step: steps.length + 1,
      status,
      occurred_at: at,
      reported: 0,
    };
    this.steps.set(row.claim_id, [...steps, step]);
    this.newSteps.push(step);
    return undefined;
  }

  async save(): Promise<void> {
    let number = await nextSequenceNumber(this.commit.db, "ebt-claims", this.newClaims.length);
    for (const claim of this.newClaims) claim.tracking_number = number++;
    await insertRows(tablesOf(this.commit.db), "ebt_claims", this.newClaims);
    await insertRows(tablesOf(this.commit.db), "ebt_claim_steps", this.newSteps);
    [this.newClaims, this.newSteps] = [[], []];
    await this.poster.save();
  }

  private open(row: ClaimInput): Decline | undefined {
    const party = this.poster.identify({
      pan: panOf(row.pan),
      caseNumber: row.case_number,
      originalId: row.original_id,
    });
    if (!("account" in party)) return party;
    const { account, card, original } = party;
    if (original && !isClaimable(original.code)) return wrongOriginal(original);
    const reason = row.reason.toUpperCase();
    const claim: ClaimRow = {
      client: this.client,
      claim_id: row.claim_id,
      tracking_number: 0,
      case_number: account.case_number,
      indicator: card?.indicator ?? original?.indicator ?? PRIMARY,
      pan_hash: card?.pan_hash ?? original?.pan_hash ?? null,
      // By default, the direction favours whoever made the claim.
      direction: /^c/i.test(row.direction) || (row.direction === "" && reason === "ECH") ? "C" : "D",
      amount: centsOf(row),
      reason,
      original_id: original?.id ?? null,
      fns_number: row.fns_number ? row.fns_number.padStart(7, "0") : (original?.fns_number ?? ""),
      merchant: original?.merchant ?? this.commit.keyring.seal(merchantOf(row)),
      opened_on: dayOf(timeOf(row)),
    };
    this.claims.set(claim.claim_id, claim);
    this.newClaims.push(claim);
    return undefined;
  }

  private pay(claim: ClaimRow, row: ClaimInput): Decline | undefined {
    return this.poster.post({
      id: paymentIdOf(claim.claim_id),
      isClaim: true,
      code: claim.direction === "C" ? "0606" : "0610",
      time: timeOf(row),
      cents: claim.amount,
      pan: this.poster.panOf(claim.pan_hash),
      caseNumber: claim.case_number,
      originalId: claim.original_id ?? "",
      documentId: "",
      fnsNumber: claim.fns_number,
      merchant: this.commit.keyring.unseal(claim.merchant) as Merchant,
    });
  }
}
