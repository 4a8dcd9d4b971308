import type { DateTime } from "luxon";
import type { Commit } from "../../../contract/commit.js";
import { toDbTime } from "../../../system/clock.js";
import { insertRows, KEYS_PER_QUERY, pagesBy } from "../../../store/bulk.js";
import { sumOf } from "../../../system/collections.js";
import { loadCases } from "../books/cases.js";
import { EXPUNGEMENT, MAX_CENTS } from "../books/codes.js";
import { dayOf, daysBefore, latestDay } from "../books/days.js";
import { Ledger, type Movement } from "../books/ledger.js";
import { tablesOf, type BenefitRow, type CaseRow, type EbtDb } from "../books/tables.js";
import { periodsOf } from "../settings.js";
import { detail, type OutboundRecord } from "./batch-file.js";

const INDICATORS = { dormant: "02", expunged: "03" };

type Account = Pick<CaseRow, "case_number" | "county" | "last_debit_on">;

/**
 * Marks accounts dormant and expunges benefits as of the day that has just begun. Yields a record for each, and for
 * each manual expungement since the last run.
 */
export async function* age(commit: Commit, client: string, cutoff: DateTime): AsyncGenerator<OutboundRecord[]> {
  const db = tablesOf(commit.db);
  yield* takeManualExpungements(db, client);

  const today = dayOf(cutoff);
  const { dormancyDays, expungementDays } = periodsOf(commit.config, client);
  const [dormantSince, expungedSince] = [daysBefore(today, dormancyDays), daysBefore(today, expungementDays)];
  const ledger = await Ledger.open(commit, client);
  const movement = ledger.movement(EXPUNGEMENT, cutoff);
  for await (const caseNumbers of idleCases(db, client, dormantSince, expungedSince)) {
    const cases = await loadCases(commit.db, client, caseNumbers);
    await ledger.load({ caseNumbers });
    const records: OutboundRecord[] = [];
    for (const account of caseNumbers.flatMap((number) => cases.get(number) ?? [])) {
      const benefits = ledger.available(account.case_number, today);
      const idleSince = (day: string): BenefitRow[] =>
        benefits.filter((benefit) => idleStartOf(account, benefit) <= day);
      const balance = sumOf(benefits, (benefit) => benefit.balance);
      const [oldest] = idleSince(dormantSince);
      if (oldest && account.dormant_on === null) {
        account.dormant_on = today;
        // A balance that overflows its field is split over several records.
        for (let left = balance; left > 0; left -= MAX_CENTS)
          records.push(recordOf("dormant", account, oldest, Math.min(left, MAX_CENTS)));
      }
      // Money held for an open voucher is not expunged. The hold is on the case, not on one benefit.
      let free = balance - ledger.holds.heldAt(account.case_number, toDbTime(cutoff));
      for (const benefit of idleSince(expungedSince)) {
        const cents = Math.min(benefit.balance, free);
        if (cents <= 0) break;
        expunge(ledger, benefit, cents, movement);
        records.push(recordOf("expunged", account, benefit, cents));
        free -= cents;
      }
    }
    await ledger.save();
    await insertRows(db, "ebt_cases", [...cases.values()], ["client", "case_number"]);
    yield records;
  }
}

/** The day from which a benefit's idle days are counted. */
function idleStartOf(account: CaseRow, benefit: BenefitRow): string {
  return latestDay(benefit.available_on, benefit.last_credit_on ?? benefit.credited_on, account.last_debit_on);
}

/** The cases with money that has been idle long enough for the next aging step. The conditions match `idleStartOf`. */
async function* idleCases(
  db: EbtDb,
  client: string,
  dormantSince: string,
  expungedSince: string,
): AsyncGenerator<string[]> {
  const query = db
    .selectFrom("ebt_cases as account")
    .select("account.case_number")
    .where("account.client", "=", client)
    .where((eb) => {
      const since = eb.case().when("account.dormant_on", "is", null).then(dormantSince).else(expungedSince).end();
      return eb.and([
        eb(eb.fn.coalesce("account.last_debit_on", eb.val("")), "<=", since),
        eb.exists(
          eb
            .selectFrom("ebt_benefits as benefit")
            .select("benefit.document_id")
            .whereRef("benefit.client", "=", "account.client")
            .whereRef("benefit.case_number", "=", "account.case_number")
            .where("benefit.balance", ">", 0)
            .where("benefit.available_on", "<=", since)
            .where(({ fn }) => fn.coalesce("benefit.last_credit_on", "benefit.credited_on"), "<=", since),
        ),
      ]);
    })
    .limit(KEYS_PER_QUERY);
  for await (const page of pagesBy(query, ["account.case_number"])) yield page.map((row) => row.case_number);
}

function expunge(
  ledger: Ledger,
  { document_id: documentId, balance }: BenefitRow,
  cents: number,
  movement: Movement,
): void {
  if (cents === balance) ledger.close(documentId, "expunged", movement);
  else ledger.post([{ documentId, change: -cents }], movement);
}

async function* takeManualExpungements(db: EbtDb, client: string): AsyncGenerator<OutboundRecord[]> {
  const query = db
    .selectFrom("ebt_unreported_expungements as entry")
    .innerJoin("ebt_cases as account", (join) =>
      join.onRef("account.client", "=", "entry.client").onRef("account.case_number", "=", "entry.case_number"),
    )
    .innerJoin("ebt_benefits as benefit", (join) =>
      join.onRef("benefit.client", "=", "entry.client").onRef("benefit.document_id", "=", "entry.document_id"),
    )
    .selectAll("entry")
    .select(["account.county", "account.last_debit_on", "benefit.available_on"])
    .where("entry.client", "=", client)
    .limit(KEYS_PER_QUERY);
  for await (const rows of pagesBy(query, ["entry.case_number", "entry.position"]))
    yield rows.map((row) => recordOf("expunged", row, row, row.amount));
  await db.deleteFrom("ebt_unreported_expungements").where("client", "=", client).execute();
}

function recordOf(
  step: keyof typeof INDICATORS,
  account: Account,
  benefit: Pick<BenefitRow, "document_id" | "available_on">,
  balance: number,
): OutboundRecord {
  return detail({
    agingIndicator: INDICATORS[step],
    benefitType: "FOOD",
    caseNumber: account.case_number,
    lastDebitDate: account.last_debit_on ?? benefit.available_on,
    balance,
    documentId: step === "expunged" ? benefit.document_id : "",
    countyCode: account.county,
  });
}
