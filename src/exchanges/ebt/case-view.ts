import type { Commit } from "../../contract/commit.js";
import { decimalDollars } from "../../records/money.js";
import { fromDbTime, toDbTime } from "../../system/clock.js";
import { isAmong } from "../../store/bulk.js";
import { sumOf } from "../../system/collections.js";
import { lastFour, maskedText } from "../../system/text.js";
import { Accounts } from "./books/accounts.js";
import { oldestFirst } from "./books/benefits.js";
import { isPendingDelivery, whyUnusable } from "./books/cards.js";
import { dashed, dayOf } from "./books/days.js";
import { Holds } from "./books/holds.js";
import { tablesOf } from "./books/tables.js";
import { viewLedger } from "./ledger-view.js";
import { INDICATORS } from "./maintenance/account-rules.js";
import { CLAIM_STATUSES } from "./processor/claims.js";
import { ZONE } from "./settings.js";

type Rows = Record<string, string>[];

/**
 * A case formatted for display. Amounts are dollars as text, and days are in Central Time. So are `time` and `expires`,
 * which `at` and `expiresAt` repeat in UTC.
 */
export interface CaseView {
  summary: Record<string, string>;
  cardholders: Rows;
  cards: Rows;
  benefits: Rows;
  history: Rows;
  holds: Rows;
  claims: Rows;
}

type Reader = Pick<Commit, "db" | "keyring" | "now">;

export async function clientsWithCase({ db }: Reader, clients: string[], caseNumber: string): Promise<string[]> {
  const rows = await tablesOf(db)
    .selectFrom("ebt_cases")
    .select("client")
    .where(isAmong("client", clients))
    .where("case_number", "=", caseNumber)
    .orderBy("client")
    .execute();
  return rows.map(({ client }) => client);
}

export async function viewCase(reader: Reader, client: string, caseNumber: string, reveal: boolean): Promise<CaseView> {
  const db = tablesOf(reader.db);
  const accounts = new Accounts(reader, client);
  await accounts.load([caseNumber]);
  const account = accounts.case(caseNumber);
  if (!account) throw new Error("A case was viewed that is not on file.");
  const key = { client, case_number: caseNumber };
  const current = db
    .selectFrom("ebt_cardholders")
    .select("card_hash")
    .where((eb) => eb.and(key))
    .where("card_hash", "is not", null);
  const cards = await db
    .selectFrom("ebt_cards")
    .selectAll()
    .where((eb) => eb.and(key))
    .orderBy("indicator")
    .orderBy("issued_at")
    // Cards issued by one file have the same time, so put the current card last.
    .orderBy((eb) => eb("pan_hash", "in", current))
    .orderBy("pan_hash")
    .execute();
  const benefits = (
    await db
      .selectFrom("ebt_benefits")
      .selectAll()
      .where((eb) => eb.and(key))
      .execute()
  ).sort(oldestFirst);
  const holds = (await Holds.load(reader.db, client, [caseNumber])).liveAt(caseNumber, toDbTime(reader.now));
  const claims = await db
    .selectFrom("ebt_claims")
    .selectAll()
    .where((eb) => eb.and(key))
    .orderBy("tracking_number")
    .execute();
  const steps = await db
    .selectFrom("ebt_claim_steps")
    .selectAll()
    .where("client", "=", client)
    .where(
      isAmong(
        "claim_id",
        claims.map((claim) => claim.claim_id),
      ),
    )
    .orderBy("step")
    .execute();

  const today = dayOf(reader.now);
  const held = sumOf(holds, (hold) => hold.amount);
  const shown = (number: string): string => (reveal ? number : lastFour(number));
  const freeText = (text: string): string => (reveal ? text : maskedText(text));
  const balance = (pending: boolean): number =>
    sumOf(benefits, (benefit) => (benefit.available_on > today === pending ? benefit.balance : 0));
  return {
    summary: {
      caseNumber,
      client,
      county: account.county,
      status: account.dormant_on ? "dormant" : "active",
      origin: account.origin,
      disasterEvent: account.event_id ?? "",
      // The first release could hold money that was still pending.
      available: decimalDollars(Math.max(balance(false) - held, 0)),
      held: decimalDollars(held),
      pending: decimalDollars(balance(true)),
      lastDebit: dashed(account.last_debit_on),
    },
    cardholders: INDICATORS.flatMap((indicator) => accounts.cardholder(caseNumber, indicator) ?? []).map(
      (cardholder) => {
        const person = accounts.demographicsOf(cardholder);
        const joined = (...parts: string[]): string => parts.filter(Boolean).join(" ");
        return {
          indicator: cardholder.indicator,
          name: freeText(joined(person.firstName, person.middleInitial, person.lastName)),
          ssn: shown(person.ssn),
          status: cardholder.active ? (cardholder.access ? "access" : "no access") : "deactivated",
          address: joined(
            ...[person.streetAddress1, person.streetAddress2, person.city].map(freeText),
            person.state,
            person.zip,
          ),
        };
      },
    ),
    cards: cards.map((card) => ({
      indicator: card.indicator,
      pan: shown(accounts.panOf(card)),
      status:
        whyUnusable(card, toDbTime(reader.now)) ??
        (isPendingDelivery(card, reader.now) ? "pending delivery" : "active"),
      issued: dashed(dayOf(fromDbTime(card.issued_at))),
    })),
    benefits: benefits.map((benefit) => ({
      documentId: benefit.document_id,
      month: benefit.month,
      available: dashed(benefit.available_on),
      amount: decimalDollars(benefit.amount),
      balance: decimalDollars(benefit.balance),
      status: benefit.status === "open" && benefit.available_on > today ? "pending" : benefit.status,
    })),
    history: await viewLedger(reader, key, freeText),
    holds: holds.map((hold) => ({
      transaction: hold.id,
      placed: dashed(dayOf(fromDbTime(hold.occurred_at))),
      expires: dashed(hold.expires_at && fromDbTime(hold.expires_at, ZONE).toFormat("yyyyMMddHHmmss")),
      expiresAt: hold.expires_at ?? "",
      amount: decimalDollars(hold.amount),
    })),
    claims: claims.map((claim) => ({
      claim: claim.claim_id,
      trackingNumber: String(claim.tracking_number),
      opened: dashed(claim.opened_on),
      change: decimalDollars(claim.direction === "C" ? claim.amount : -claim.amount),
      status: CLAIM_STATUSES[steps.findLast((step) => step.claim_id === claim.claim_id)?.status ?? "N"],
    })),
  };
}
