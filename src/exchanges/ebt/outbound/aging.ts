import type { DateTime } from "luxon";
import type { Commit } from "../../../outbox/commit.js";
import { Layout } from "../../../records/layout.js";
import { insertRows, KEYS_PER_QUERY, pagesBy } from "../../../store/bulk.js";
import { sumOf } from "../../../system/collections.js";
import type { Period } from "../../exchange.js";
import { loadCases } from "../books/cases.js";
import { MAX_CENTS } from "../books/codes.js";
import { dayOf, daysBefore } from "../books/days.js";
import { Ledger } from "../books/ledger.js";
import { tablesOf } from "../books/tables.js";
import { periodsOf } from "../settings.js";
import { detail, sendToStates, type OutboundRecord } from "./batch-file.js";

export function sendAging(commit: Commit, { cutoff }: Period): Promise<void> {
  return sendToStates(commit, { layout: Layout.builtIn("ebt-aging"), createdAt: cutoff }, (client) =>
    age(commit, client, cutoff),
  );
}

/** Marks accounts dormant and expunges benefits as of the day that has just begun, and gives a record for each. */
async function* age(commit: Commit, client: string, cutoff: DateTime): AsyncGenerator<OutboundRecord[]> {
  const db = tablesOf(commit.db);
  const today = dayOf(cutoff);
  const { dormancyDays, expungementDays } = periodsOf(commit.config, client);
  const [dormantSince, expungedSince] = [daysBefore(today, dormancyDays), daysBefore(today, expungementDays)];
  const ledger = await Ledger.open(commit, client);
  const expungement = ledger.movement("0617", cutoff);
  const idleCases = db
    .selectFrom("ebt_cases as account")
    .select("account.case_number")
    .where("account.client", "=", client)
    .where((eb) => eb(eb.fn.coalesce("account.last_debit_on", eb.val("")), "<=", dormantSince))
    .where((eb) =>
      eb.exists(
        eb
          .selectFrom("ebt_benefits as benefit")
          .select("benefit.document_id")
          .whereRef("benefit.client", "=", "account.client")
          .whereRef("benefit.case_number", "=", "account.case_number")
          .where("benefit.balance", ">", 0)
          .where(
            "benefit.available_on",
            "<=",
            eb.case().when("account.dormant_on", "is", null).then(dormantSince).else(expungedSince).end(),
          ),
      ),
    )
    .limit(KEYS_PER_QUERY);

  for await (const page of pagesBy(idleCases, ["account.case_number"])) {
    const caseNumbers = page.map((row) => row.case_number);
    const cases = await loadCases(commit.db, client, caseNumbers);
    await ledger.load({ caseNumbers });
    const records: OutboundRecord[] = [];
    for (const account of caseNumbers.flatMap((number) => cases.get(number) ?? [])) {
      // After downtime the books already hold benefits that came later than the day which is being aged.
      const benefits = ledger.available(account.case_number, today).filter((benefit) => benefit.funded_on <= today);
      const [oldest] = benefits;
      if (!oldest || oldest.available_on > dormantSince) continue;
      const common = { benefitType: "FOOD", caseNumber: account.case_number, countyCode: account.county };
      if (account.dormant_on === null) {
        account.dormant_on = today;
        const lastDebitDate = account.last_debit_on ?? oldest.available_on;
        // A balance that outgrows its field is spread over several records.
        for (let left = sumOf(benefits, ({ balance }) => balance); left > 0; left -= MAX_CENTS) {
          records.push(detail({ ...common, agingIndicator: "02", lastDebitDate, balance: Math.min(left, MAX_CENTS) }));
        }
      }
      // An open voucher has been promised its money.
      if (account.held > 0 || (account.last_debit_on ?? "") > expungedSince) continue;
      for (const { document_id: documentId, available_on } of benefits.filter(
        (benefit) => benefit.available_on <= expungedSince && benefit.credited_on <= today,
      )) {
        const balance = ledger.close(documentId, "expunged", expungement);
        records.push(
          detail({
            ...common,
            agingIndicator: "03",
            lastDebitDate: account.last_debit_on ?? available_on,
            balance,
            documentId,
          }),
        );
      }
    }
    await ledger.save();
    await insertRows(db, "ebt_cases", [...cases.values()], ["client", "case_number"]);
    yield records;
  }
}
