import { z } from "zod";
import { choice, list, text } from "../../../../config/values.js";
import { FORMS } from "../../forms.js";

export const settings = {
  by: list(text).describe("a field or an expression that gives a record's destination (default: the layout's route)"),
  /** Each destination's partner. Without it, each destination gets a file named for it. */
  to: z.record(z.string(), text, { error: "Use { VALUE: PARTNER }." }).optional(),
  form: choice(...FORMS)
    .default("layout")
    .describe("the format of the routed files: layout (default), jsonl or csv"),
};

export type RouteSettings = z.infer<z.ZodObject<typeof settings>>;
