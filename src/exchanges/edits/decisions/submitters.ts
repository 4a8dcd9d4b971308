// Which submitter an agency's decision is for.
import type { Config, Partner } from "../../../config/schema.js";
import type { Finding } from "../../../records/findings.js";
import { submitterSettingsOf } from "../settings.js";

export interface Submitter {
  partner: Partner;
  submitterId: string;
}

export const UNKNOWN_SUBMITTER: Finding = {
  severity: "error",
  code: "UNKNOWN_SUBMITTER",
  field: "submitter",
  message: "submitter does not name one submitter. Use its partner id, or its Submitter ID.",
};

export function submittersOf(config: Config): Submitter[] {
  return [...config.partners.values()]
    .filter(({ exchange, role }) => exchange === "edits" && role === "submitter")
    .map((partner) => ({ partner, submitterId: submitterSettingsOf(partner).submitterId }));
}

/** Returns `undefined` if the name matches no submitter, or several. */
export function submitterNamed(submitters: Submitter[], name: string): Submitter | undefined {
  const named = submitters.filter(
    ({ partner, submitterId }) => partner.id === name || submitterId === name.padStart(4, "0"),
  );
  return named.length === 1 ? named[0] : undefined;
}
