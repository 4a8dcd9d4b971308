import { z } from "zod";
import { choice, flag, list, matching, section, text } from "../../config/values.js";
import { FORMS } from "./forms.js";
import { folderTemplate, nameTemplate } from "./name-template.js";
import { steps } from "./steps/index.js";

/** As a route's layout, it sets the sender's layout aside. */
export const NO_LAYOUT = "none";

/** A route may have each of these. The sender's own are the defaults. */
export const routeSettings = {
  layout: matching(
    /^[a-z0-9-]+$/,
    "Name a layout that batchdock formats lists, or one in the site's layouts folder.",
  ).optional(),
  parameters: z.record(z.string(), text, { error: "Use { NAME: VALUE }." }).default({}),
  deliverTo: list(text),
  deliverAs: choice(...FORMS, "none").default("jsonl"),
  name: nameTemplate.optional(),
  folder: folderTemplate.optional(),
  unpack: flag.default(false),
  zip: flag.default(false),
  acknowledge: flag.default(true),
  allowRepeats: flag.default(false),
  steps: section(Object.fromEntries(steps.map(({ name, settings }) => [name, section(settings).optional()]))),
};

export type RouteSettings = z.infer<z.ZodObject<typeof routeSettings>>;

const patterns = list(text).refine((given) => given.length > 0, 'Give a pattern for names, such as "*.pdf".');

/** As what a route `continues`, it starts the route with nothing. */
export const NO_SERIES = "none";

/** What a route has, and its sender has not. `continues` gives the patterns of the route whose series it takes over. */
export const ownRouteSettings = { match: patterns, continues: list(text) };

export const senderSettings = {
  ...routeSettings,
  routes: list(section({ ...ownRouteSettings, ...routeSettings })),
};
