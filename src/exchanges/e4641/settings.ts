import { z } from "zod";
import type { Config, Partner } from "../../config/schema.js";
import { section, size, text } from "../../config/values.js";

export const ZONE = "America/Chicago";

export const siteSettings = { requestFileBytes: size.prefault("20 MB") };

const optionalText = text.default("");

export const agencySettings = {
  /** The representative for the requests that name none. */
  rep: section({
    firstName: optionalText,
    middleName: optionalText,
    lastName: optionalText,
    address: optionalText,
    city: optionalText,
    state: optionalText,
    zip: optionalText,
    phone: optionalText,
  }).prefault({}),
};

export function siteSettingsOf(config: Config): z.infer<z.ZodObject<typeof siteSettings>> {
  return section(siteSettings).parse(config.exchanges.e4641);
}

export function agencySettingsOf(agency: Partner): z.infer<z.ZodObject<typeof agencySettings>> {
  return z.object(agencySettings).parse(agency.settings);
}
