import type { DateTime } from "luxon";
import type { Commit } from "../../../contract/commit.js";
import { fromDbTime, toDbTime } from "../../../system/clock.js";
import { KEYS_PER_QUERY, pagesBy } from "../../../store/bulk.js";
import { plural } from "../../../system/text.js";
import { PRIMARY, type Demographics } from "../books/demographics.js";
import { whyUnusable } from "../books/cards.js";
import { dayOf } from "../books/days.js";
import { tablesOf } from "../books/tables.js";
import { clearProblem, openProblem } from "../../../contract/problems.js";
import { detail, type OutboundRecord } from "./batch-file.js";

/** This file's numeric fields are narrower than the input's. Only leading zeros may be dropped. */
function narrowed(text: string, width: number): string | undefined {
  const digits = text.replace(/^0+(?=.)/, "");
  return /^\d+$/.test(digits) && digits.length <= width ? digits : undefined;
}

export async function* cardholdersOf(
  commit: Commit,
  client: string,
  cutoff: DateTime,
): AsyncGenerator<OutboundRecord[]> {
  const { keyring } = commit;
  const cardholders = tablesOf(commit.db)
    .selectFrom("ebt_cardholders as holder")
    .leftJoin("ebt_cards as card", "card.pan_hash", "holder.card_hash")
    .innerJoin("ebt_cardholders as head", (join) =>
      join
        .onRef("head.client", "=", "holder.client")
        .onRef("head.case_number", "=", "holder.case_number")
        .on("head.indicator", "=", PRIMARY),
    )
    .selectAll("holder")
    .select("head.details as head_details")
    .select(["card.pan", "card.status", "card.issued_at", "card.first_used_at", "card.ends_at"])
    .select((eb) =>
      eb
        .selectFrom("ebt_benefits as benefit")
        .whereRef("benefit.client", "=", "holder.client")
        .whereRef("benefit.case_number", "=", "holder.case_number")
        // 2 where money is left, 1 where none is and some was expunged.
        .select((inner) =>
          inner.fn
            .max(
              inner
                .case()
                .when("benefit.balance", ">", 0)
                .then(2)
                .when("benefit.status", "=", "expunged")
                .then(1)
                .else(0)
                .end(),
            )
            .as("standing"),
        )
        .as("standing"),
    )
    .where("holder.client", "=", client)
    .limit(KEYS_PER_QUERY);

  const asOf = toDbTime(cutoff);
  const issueDays = new Map<string, string>();
  let [leftOut, zeroed] = [0, 0];
  for await (const rows of pagesBy(cardholders, ["holder.case_number", "holder.indicator"])) {
    yield rows.flatMap(({ pan, status, issued_at, ends_at, ...row }) => {
      const caseNumber = narrowed(row.case_number, 9);
      if (!caseNumber) {
        leftOut++;
        return [];
      }
      const person = keyring.unseal(row.details) as Demographics;
      // The county, worker and address belong to the account, so they come from the primary.
      const head = row.indicator === PRIMARY ? person : (keyring.unseal(row.head_details) as Demographics);
      const [countyCode, workerId] = [narrowed(head.countyCode, 3), narrowed(head.caseWorkerId, 6)];
      if (!countyCode || !workerId) zeroed++;
      if (issued_at && !issueDays.has(issued_at)) issueDays.set(issued_at, dayOf(fromDbTime(issued_at)));
      return detail({
        caseNumber,
        caseStatus: row.standing === 1 ? "5" : "1",
        pan: pan ? (keyring.unseal(pan) as string) : 0,
        panStatus: status && !whyUnusable({ status, ends_at }, asOf) ? "1" : "2",
        pinStatus: row.first_used_at ? "Y" : "N",
        panIssueDate: issueDays.get(issued_at ?? ""),
        cardholderType: row.indicator.slice(1),
        foodAccess: row.access ? "Y" : "N",
        cashAccess: "N",
        firstName: person.firstName,
        middleInitial: person.middleInitial,
        lastName: person.lastName,
        ssn: /^\d{9}$/.test(person.ssn) ? person.ssn : 0,
        dateOfBirth: person.dateOfBirth || 0,
        countyCode,
        workerId,
        address1: head.streetAddress1,
        address2: head.streetAddress2,
        city: head.city,
        state: head.state,
        zip: head.zip,
      });
    });
  }
  const key = `ebt-cardholders/${client}`;
  if (leftOut + zeroed === 0) return clearProblem(commit, key, "Every value fits the latest file.");
  await openProblem(commit, {
    key,
    kind: "left-out",
    severity: "warning",
    subject: `values do not fit the Cardholder Reconciliation file of client ${client}`,
    summary: `Values do not fit the Cardholder Reconciliation file of client ${client}`,
    nextStep: "Ask the state to correct those cases. If they must stay as they are, sign this off.",
    cause: `Left out, for a case number that is not a number of up to 9 digits: ${plural(leftOut, "cardholder")}.
Written with zeros, for a county code over 3 digits or a worker id over 6: ${plural(zeroed, "cardholder")}.`,
  });
}
