import { z } from "zod";
import type { Partner } from "../../../config/schema.js";
import { exchanges } from "../../../exchanges/index.js";
import type { Facts, LookupEntry, LookupItem, LookupView } from "../../../contract/lookup.js";
import type { Page } from "../../../contract/reader.js";
import { isAmong } from "../../../store/bulk.js";
import { audit, notFound, type RequestContext } from "../request-context.js";
import { searchText } from "./filters.js";
import { paging } from "./schemas.js";

export interface NamedLookup extends LookupEntry {
  exchange: string;
  /** Such as /e4641/requests. */
  url: string;
}

export const lookups: NamedLookup[] = exchanges.flatMap(({ name, lookup }) =>
  lookup ? [{ ...lookup, exchange: name, url: `/${name}/${lookup.path}` }] : [],
);

export const lookupParams = z.object({ owner: z.string(), id: z.string() });
export const lookupFilter = paging.extend({ owner: searchText, id: searchText, state: z.string().optional() });

export function lookupsFor(partner: Partner | undefined): NamedLookup[] {
  return lookups.filter(
    ({ exchange, roles }) => !partner || (partner.exchange === exchange && roles.includes(partner.role)),
  );
}

export async function listLookup(
  context: RequestContext,
  entry: NamedLookup,
  filter: z.infer<typeof lookupFilter>,
): Promise<Page<LookupItem>> {
  if (!lookupsFor(context.partner).includes(entry)) throw notFound();
  if (filter.state && !entry.states.includes(filter.state)) return { items: [], nextCursor: null };
  return (await entry.load()).list(context, { ...filter, partner: context.partner });
}

export async function viewLookup(
  context: RequestContext,
  entry: NamedLookup,
  key: z.infer<typeof lookupParams>,
  reveal: boolean,
): Promise<LookupView> {
  const { partner } = context;
  const view =
    lookupsFor(partner).includes(entry) && (await (await entry.load()).view(context, { ...key, partner, reveal }));
  if (!view) throw notFound();
  if (reveal) await audit(context, "reveal", `Revealed the numbers of ${entry.url}/${key.owner}/${key.id}.`);
  return partner ? withOwnFiles(context, partner, view) : view;
}

/** A partner does not learn the ids of other partners' files. */
async function withOwnFiles({ db }: RequestContext, partner: Partner, view: LookupView): Promise<LookupView> {
  const inTables = Object.values(view.tables).flatMap((rows) => rows.flatMap(({ file }) => file ?? []));
  const named = new Set([...view.files.map(({ id }) => id), ...inTables]);
  const found = db
    .selectFrom("files")
    .select("id")
    .where(isAmong("id", [...named]))
    .where("partner", "=", partner.id);
  const own = new Set((await found.execute()).map(({ id }) => id));
  const shown = (row: Facts): Facts => (row.file && !own.has(row.file) ? { ...row, file: "" } : row);
  return {
    ...view,
    files: view.files.filter(({ id }) => own.has(id)),
    tables: Object.fromEntries(Object.entries(view.tables).map(([name, rows]) => [name, rows.map(shown)])),
  };
}
