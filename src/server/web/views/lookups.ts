import { z } from "zod";
import type { Partner } from "../../../config/schema.js";
import { exchanges } from "../../../exchanges/index.js";
import type { LookupEntry, LookupItem, LookupView } from "../../../contract/lookup.js";
import type { Page } from "../../../contract/reader.js";
import { audit, notFound, type RequestContext } from "../request-context.js";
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
export const lookupFilter = paging.extend({ id: z.string().trim().optional(), state: z.string().optional() });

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
  const { partner, db } = context;
  const view =
    lookupsFor(partner).includes(entry) && (await (await entry.load()).view(context, { ...key, partner, reveal }));
  if (!view) throw notFound();
  if (reveal) await audit(context, "reveal", `Revealed the numbers of ${entry.url}/${key.owner}/${key.id}.`);
  if (!partner || view.files.length === 0) return view;
  const own = await db
    .selectFrom("files")
    .select("id")
    .where(
      "id",
      "in",
      view.files.map(({ id }) => id),
    )
    .where("partner", "=", partner.id)
    .execute();
  return { ...view, files: view.files.filter((file) => own.some(({ id }) => id === file.id)) };
}
