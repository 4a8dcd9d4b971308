import { z } from "zod";
import type { Config, Partner } from "../../config/schema.js";
import { choice, flag, list, matching, ownSettings, section, size, wholeNumber } from "../../config/values.js";

export const ZONE = "America/New_York";
export const [INPUT, OUTPUT, ARCHIVE] = ["Input_To_HRA", "Output_From_HRA", "Archive"];

const prefix = matching(/^[A-Za-z0-9][\w-]{0,63}$/, "Use letters, digits and dashes.");

export const siteSettings = {
  logPrefixes: section({
    batch: prefix.default("BatchLog"),
    reception: prefix.default("ReceptionLog"),
    decision: prefix.default("DecisionLog"),
  })
    .refine((given) => new Set(Object.values(given)).size === 3, "Give each log a prefix of its own.")
    .prefault({}),
  datedLogNames: flag.default(true),
  /** How many days before its coverage ends an approved case may be sent again. */
  renewalWindowDays: wholeNumber(0, 3660).default(120),
  /** The specification has no table of these two. Where a list is empty, only a code's shape is checked. */
  documentTypes: list(matching(/^\d{1,4}$/, "Use up to four digits.")),
  reasonCodes: list(matching(/^[A-Z0-9]{3}$/, "Use three capitals or digits.")),
  /** The batch files of a folder are held in memory together. Its images are not. */
  batchTextBytes: size.prefault("4 MB"),
};

export type SiteSettings = z.infer<z.ZodObject<typeof siteSettings>>;

/** Without a site, each setting has its default. */
export function siteSettingsOf(config?: Config): SiteSettings {
  return ownSettings(siteSettings, config?.exchanges.edits);
}

export const submitterSettings = {
  submitterId: matching(/^\d{4}$/, "Use the four digits that HRA gave the submitter (--set submitterId=1111)."),
  logFormat: choice("xml", "txt").default("xml"),
};

export function submitterSettingsOf(submitter: Partner): z.infer<z.ZodObject<typeof submitterSettings>> {
  return z.object(submitterSettings).parse(submitter.settings);
}
