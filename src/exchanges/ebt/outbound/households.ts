import type { Commit } from "../../../contract/commit.js";
import { fromDbTime } from "../../../system/clock.js";
import { KEYS_PER_QUERY, pagesBy } from "../../../store/bulk.js";
import { Accounts } from "../books/accounts.js";
import { PRIMARY } from "../books/demographics.js";
import { dayOf } from "../books/days.js";
import { tablesOf } from "../books/tables.js";
import { detail, type OutboundRecord } from "./batch-file.js";

/** The cases opened at the administrative terminal that have not been reported to the state. */
export async function* householdsOf(commit: Commit, client: string): AsyncGenerator<OutboundRecord[]> {
  const db = tablesOf(commit.db);
  const accounts = new Accounts(commit, client);
  const unreported = db
    .selectFrom("ebt_unreported_households")
    .select("case_number")
    .where("client", "=", client)
    .limit(KEYS_PER_QUERY);
  for await (const rows of pagesBy(unreported, ["case_number"])) {
    await accounts.load(rows.map((row) => row.case_number));
    yield rows.map(({ case_number: caseNumber }) => {
      const [account, head] = [accounts.case(caseNumber), accounts.cardholder(caseNumber, PRIMARY)];
      const card = head && accounts.currentCard(head);
      if (!account || !head || !card) throw new Error("A case of the terminal has no primary cardholder with a card.");
      const person = accounts.demographicsOf(head);
      return detail({
        ...person,
        caseNumber,
        eventId: account.event_id ?? 0,
        householdSize: account.household_size ?? 0,
        openedDate: dayOf(fromDbTime(account.opened_at)),
        pan: accounts.panOf(card),
        dateOfBirth: person.dateOfBirth || 0,
      });
    });
  }
  await db.deleteFrom("ebt_unreported_households").where("client", "=", client).execute();
}
