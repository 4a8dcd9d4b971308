import { z } from "zod";
import type { Config, Partner } from "../../config/schema.js";
import { calendarDate, ownSettings, section, size, text, wholeNumber } from "../../config/values.js";

export const ZONE = "America/Chicago";

export const siteSettings = { requestFileBytes: size.prefault("20 MB"), overdueDays: wholeNumber(1, 365).default(5) };

export const institutionSettings = {
  /** Until this day its requests stay queued, and then go out together as its backlog. */
  firstDay: calendarDate.optional(),
};

const optionalText = text.default("");

export const agencySettings = {
  /** The default representative, for requests that name none. */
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
  return ownSettings(siteSettings, config.exchanges.e4641);
}

export function firstDayOf(institution: Partner): string | undefined {
  return z.object(institutionSettings).parse(institution.settings).firstDay;
}

export function agencySettingsOf(agency: Partner): z.infer<z.ZodObject<typeof agencySettings>> {
  return z.object(agencySettings).parse(agency.settings);
}
