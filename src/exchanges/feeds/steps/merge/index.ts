import type { z } from "zod";
import { choice, text } from "../../../../config/values.js";
import { FORMS } from "../../forms.js";
import { defineStep } from "../step.js";

const settings = {
  master: text.optional().describe("the master so far, in the same layout (default: an empty one)"),
  form: choice(...FORMS, "none")
    .default("layout")
    .describe("of the new master: layout (default), jsonl, csv or none"),
};

export type MergeSettings = z.infer<z.ZodObject<typeof settings>>;

export const merge = defineStep({
  name: "merge",
  description: "apply an extract to a master file, by key",
  example: "batchdock feed merge extract.txt --as quest-quarterly --master old/master.txt -o new",
  settings,
  files: ["master"],
  needsKey: true,
  load: () => import("./merge.js"),
});
