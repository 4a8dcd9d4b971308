import type { DateTime } from "luxon";
import type { Commit } from "../../../contract/commit.js";
import { monthFirst } from "../../../records/dates.js";
import { fromDbTime, toDbTime } from "../../../system/clock.js";
import { KEYS_PER_QUERY, pagesBy } from "../../../store/bulk.js";
import { Accounts } from "../books/accounts.js";
import { PRIMARY } from "../books/demographics.js";
import { dayOf } from "../books/days.js";
import { tablesOf } from "../books/tables.js";
import type { Merchant } from "../processor/values.js";
import { ZONE } from "../settings.js";
import { detail, type OutboundRecord } from "./batch-file.js";

/** One record for each change of a claim's status that has not been reported. */
export async function* claimStepsOf(
  commit: Commit,
  client: string,
  cutoff: DateTime,
): AsyncGenerator<OutboundRecord[]> {
  const db = tablesOf(commit.db);
  const accounts = new Accounts(commit, client);
  const steps = db
    .selectFrom("ebt_claim_steps as step")
    .innerJoin("ebt_claims as claim", (join) =>
      join.onRef("claim.client", "=", "step.client").onRef("claim.claim_id", "=", "step.claim_id"),
    )
    .leftJoin("ebt_transactions as original", (join) =>
      join.onRef("original.client", "=", "claim.client").onRef("original.id", "=", "claim.original_id"),
    )
    .leftJoin("ebt_former_holders as former", "former.pan_hash", "claim.pan_hash")
    .selectAll("claim")
    .select([
      "former.name as former_name",
      "step.step",
      "step.status",
      "step.occurred_at",
      "original.occurred_at as original_at",
      "original.amount as original_amount",
    ])
    .where("step.client", "=", client)
    .where("step.reported", "=", 0)
    .where("step.occurred_at", "<", toDbTime(cutoff))
    .limit(KEYS_PER_QUERY);
  // First and last name together always fit the field's 36 characters.
  const nameOf = (caseNumber: string, indicator: string): string => {
    const cardholder = accounts.cardholder(caseNumber, indicator);
    return cardholder ? accounts.nameOf(cardholder) : "";
  };

  for await (const rows of pagesBy(steps, ["step.claim_id", "step.step"])) {
    await accounts.load(rows.map((row) => row.case_number));
    yield rows.map((row) => {
      const original = row.original_at ? fromDbTime(row.original_at, ZONE) : undefined;
      return detail({
        ...(commit.keyring.unseal(row.merchant) as Merchant),
        caseNumber: row.case_number,
        casePrimaryName: nameOf(row.case_number, PRIMARY),
        cardholderName: row.former_name
          ? (commit.keyring.unseal(row.former_name) as string)
          : nameOf(row.case_number, row.indicator),
        countyCode: accounts.case(row.case_number)?.county,
        claimTrackingNumber: row.tracking_number,
        transactionDate: original?.toFormat("yyyyMMdd"),
        transactionTime: original?.toFormat("HHmmss"),
        benefitType: "FOOD",
        creditDebitIndicator: row.direction,
        transactionAmount: row.original_amount ?? 0,
        claimAmount: row.amount,
        reasonCode: row.reason,
        dateOfClaim: monthFirst(row.opened_on),
        claimStatus: row.status,
        claimStatusDate: dayOf(fromDbTime(row.occurred_at)),
        fnsNumber: row.fns_number || 0,
      });
    });
  }
  await db
    .updateTable("ebt_claim_steps")
    .set({ reported: 1 })
    .where("client", "=", client)
    .where("reported", "=", 0)
    .where("occurred_at", "<", toDbTime(cutoff))
    .execute();
}
