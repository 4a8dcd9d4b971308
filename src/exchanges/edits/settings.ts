import { z } from "zod";
import type { Partner } from "../../config/schema.js";
import { choice, matching } from "../../config/values.js";

export const ZONE = "America/New_York";

export const submitterSettings = {
  submitterId: matching(/^\d{4}$/, "Use the four digits that HRA gave the submitter (--set submitterId=1111)."),
  logFormat: choice("xml", "txt").default("xml"),
};

export function submitterSettingsOf(submitter: Partner): z.infer<z.ZodObject<typeof submitterSettings>> {
  return z.object(submitterSettings).parse(submitter.settings);
}
