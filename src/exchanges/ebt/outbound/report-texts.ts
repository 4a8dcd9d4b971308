import type { Partner } from "../../../config/schema.js";
import { dollars } from "../../../records/money.js";
import type { Db } from "../../../store/tables.js";
import { sumOf } from "../../../system/collections.js";
import { SETTLING_CODES, TRANSACTION_CODES } from "../books/codes.js";
import { tablesOf } from "../books/tables.js";
import { issuanceByCounty, liabilityOf, totalsByCode, type Span } from "./totals.js";

export interface Report {
  title: string;
  lines: string[];
}

function line(label: string, ...figures: (string | number)[]): string {
  return label.padEnd(50) + figures.map((figure) => String(figure).padStart(20)).join("");
}

export async function ledgerReports(span: Span): Promise<Report[]> {
  const totals = await totalsByCode(span);
  const { opening, credits, debits, closing } = await liabilityOf(span);
  const netSettlement = sumOf(totals, ({ code, change }) => (SETTLING_CODES.includes(code) ? -change : 0));
  const liability = [
    line("Opening liability", dollars(opening)),
    line("Credits", dollars(credits)),
    line("Debits", dollars(debits)),
    line("Closing liability", dollars(closing)),
    line("Net settlement to retailers", dollars(netSettlement)),
  ];
  const byCode = totals.map(({ code, entries, change }) =>
    line(`${code} ${TRANSACTION_CODES[code]?.title ?? ""}`, entries, dollars(change)),
  );
  return [
    { title: "Liability and settlement", lines: liability },
    { title: "Activity by transaction code", lines: [line("Code", "Entries", "Change"), ...byCode] },
  ];
}

export async function countyReport(span: Span): Promise<Report> {
  const counties = (await issuanceByCounty(span)).map(({ county, benefits, cents }) =>
    line(county, benefits, dollars(cents)),
  );
  return { title: "Benefits funded by county", lines: [line("County", "Benefits", "Amount"), ...counties] };
}

/** The reports for one calendar day. `from` is included and `until` is not. */
export async function dayReports(
  db: Db,
  client: string,
  states: Partner[],
  [from, until]: [string, string],
): Promise<Report[]> {
  const files = await db
    .selectFrom("files")
    .selectAll()
    .where(
      "partner",
      "in",
      states.map(({ id }) => id),
    )
    .where("direction", "=", "in")
    .where("finished_at", ">=", from)
    .where("finished_at", "<", until)
    .orderBy("position")
    .execute();
  const books = tablesOf(db);
  const count = books.fn.countAll<number>().as("count");
  const cases = await books
    .selectFrom("ebt_cases")
    .select(count)
    .where("client", "=", client)
    .where("opened_at", ">=", from)
    .where("opened_at", "<", until)
    .executeTakeFirstOrThrow();
  const cards = await books
    .selectFrom("ebt_cards")
    .select(count)
    .where("client", "=", client)
    .where("issued_at", ">=", from)
    .where("issued_at", "<", until)
    .executeTakeFirstOrThrow();
  const fileLines = files.map((file) =>
    line(`${file.id} ${file.format ?? "unknown format"}`, file.status, file.accepted, file.rejected),
  );
  return [
    { title: "Files from the state", lines: [line("File", "Status", "Accepted", "Rejected"), ...fileLines] },
    { title: "Cases and cards", lines: [line("Cases opened", cases.count), line("Cards issued", cards.count)] },
  ];
}
