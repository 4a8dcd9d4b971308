import { z } from "zod";
import { choice, list, text } from "../../../../config/values.js";
import { FORMS } from "../../forms.js";
import { defineStep } from "../step.js";

const settings = {
  by: list(text).describe("a field or an expression that gives a record's destination (default: the layout's route)"),
  /** Each destination's partner. Without it, each destination gets a file named for it. */
  to: z.record(z.string(), text, { error: "Use { VALUE: PARTNER }." }).optional(),
  form: choice(...FORMS)
    .default("layout")
    .describe("layout (default), jsonl or csv"),
};

export type RouteSettings = z.infer<z.ZodObject<typeof settings>>;

export const route = defineStep({
  name: "route",
  description: "split a file by its fields, into a file for each destination",
  example: "batchdock feed route claims.txt --as ladt -o by-state",
  settings,
  receivers: ({ to = {} }) => Object.values(to),
  load: () => import("./route.js"),
});
