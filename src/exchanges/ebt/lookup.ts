import type { Partner } from "../../config/schema.js";
import { isAmong } from "../../store/bulk.js";
import { pageOf, partsOfCursor, type Page, type Reader } from "../../contract/reader.js";
import type { Lookup, LookupItem } from "../../contract/lookup.js";
import { tablesOf, type CaseRow } from "./books/tables.js";
import { clientsWithCase, viewCase } from "./case-view.js";
import { settingsOf, statesOf } from "./settings.js";

function clientsOf({ config }: Reader, partner: Partner | undefined): string[] {
  return partner ? [settingsOf(partner).clientNumber] : [...statesOf(config).keys()];
}

export const lookup: Lookup = {
  async list(reader, { partner, owner, id, cursor, limit }): Promise<Page<LookupItem>> {
    const [client = "", caseNumber = ""] = cursor ? partsOfCursor(cursor, /^([A-Z0-9]{4})\.(.+)$/) : [];
    let query = tablesOf(reader.db)
      .selectFrom("ebt_cases")
      .selectAll()
      .where(isAmong("client", clientsOf(reader, partner)));
    if (owner) query = query.where("client", "=", owner.toUpperCase());
    if (id) query = query.where("case_number", "=", id);
    if (cursor)
      query = query.where((eb) => eb(eb.refTuple("client", "case_number"), ">", eb.tuple(client, caseNumber)));
    const rows = await query
      .orderBy("client")
      .orderBy("case_number")
      .limit(limit + 1)
      .execute();
    const itemOf = (row: CaseRow): LookupItem => ({
      owner: row.client,
      id: row.case_number,
      state: row.dormant_on ? "dormant" : "active",
      facts: { county: row.county, opened: row.opened_at },
    });
    return pageOf(rows, limit, (row) => `${row.client}.${row.case_number}`, itemOf);
  },

  async view(reader, { partner, owner, id, reveal }) {
    if (!(await clientsWithCase(reader, clientsOf(reader, partner), id)).includes(owner)) return undefined;
    const { summary, history, ...tables } = await viewCase(reader, owner, id, reveal);
    const facts = Object.fromEntries(
      Object.entries(summary).filter(([name]) => !["caseNumber", "client", "status"].includes(name)),
    );
    return { owner, id, state: summary.status ?? "", facts, tables: { ...tables, ledger: history }, files: [] };
  },
};
