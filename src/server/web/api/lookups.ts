import { z } from "zod";
import { listLookup, lookupFilter, lookupParams, lookups, viewLookup } from "../views/lookups.js";
import { errorSchema, lookupItemSchema, lookupViewSchema, pageSchema } from "../views/schemas.js";
import { EVERYONE, type App } from "../request-context.js";

export function lookupRoutes(api: App): void {
  const config = { access: EVERYONE };
  for (const entry of lookups) {
    const { url, title, labels, states } = entry;
    const common = {
      tags: [title],
      description: `owner is the ${labels.owner.toLowerCase()}, and id the ${labels.id.toLowerCase()}.`,
    };
    const querystring =
      states.length > 0
        ? lookupFilter.extend({ state: z.enum(states).optional() })
        : lookupFilter.omit({ state: true });
    api.get(
      url,
      {
        config,
        schema: {
          ...common,
          summary: `List ${title}`,
          querystring,
          response: { 200: pageSchema(lookupItemSchema), "4xx": errorSchema },
        },
      },
      ({ context, query }) => listLookup(context, entry, query),
    );
    const one = { ...common, params: lookupParams, response: { 200: lookupViewSchema, "4xx": errorSchema } };
    api.get(
      `${url}/:owner/:id`,
      { config, schema: { ...one, summary: "Get one, with its numbers masked" } },
      ({ context, params }) => viewLookup(context, entry, params, false),
    );
    api.post(
      `${url}/:owner/:id/reveal`,
      { config, schema: { ...one, summary: "Get one with its numbers unmasked; this is audited" } },
      ({ context, params }) => viewLookup(context, entry, params, true),
    );
  }
}
