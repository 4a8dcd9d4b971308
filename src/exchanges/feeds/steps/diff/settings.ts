import type { z } from "zod";
import { choice, list, text, wholeNumber } from "../../../../config/values.js";
import { FORMS } from "../../forms.js";

export const settings = {
  previous: text.optional().describe("the last file, in the same layout (default: none, so every record is new)"),
  ignore: list(text).describe("fields whose changes do not count, with commas between them"),
  watch: list(text).describe("an expression that puts a record on the exception list where it is true"),
  maxDeletedPercent: wholeNumber(0, 100)
    .optional()
    .describe("reject a file that deletes more than this share (default: 99, and in a feed 50)"),
  form: choice(...FORMS)
    .default("csv")
    .describe("the format of accretions and deletions: csv (default), jsonl or layout"),
};

export type DiffSettings = z.infer<z.ZodObject<typeof settings>>;
