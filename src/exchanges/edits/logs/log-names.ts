// A log's name includes its date unless the site turns that off. Either way, no log overwrites another.
import type { DateTime } from "luxon";
import type { Config, Partner } from "../../../config/schema.js";
import type { Commit } from "../../../contract/commit.js";
import type { LogKind } from "./log-files.js";
import { OUTPUT, siteSettingsOf, submitterSettingsOf } from "../settings.js";

/** Pushed logs are always dated: a push overwrites a file of the same name, which may not have been read yet. */
function isDated(config: Config, submitter: Partner): boolean {
  return siteSettingsOf(config).datedLogNames || submitter.push !== undefined;
}

const dated = (prefix: string, day: DateTime): string => `${prefix}_${day.toFormat("MMddyyyy")}`;

export function logNames(
  config: Config,
  submitter: Partner,
  kind: LogKind,
  day: DateTime,
): { name: string; resendAs: string } {
  const prefix = siteSettingsOf(config).logPrefixes[kind];
  const { logFormat } = submitterSettingsOf(submitter);
  const withDate = `${dated(prefix, day)}.${logFormat}`;
  return { name: isDated(config, submitter) ? withDate : `${prefix}.${logFormat}`, resendAs: withDate };
}

/** Adds the date to the name of each undated log of `day` that is still in the mailbox. */
export async function renameUnfetchedLogs(commit: Commit, submitter: Partner, day: DateTime): Promise<void> {
  const present = new Set((await commit.listMailbox(submitter, OUTPUT)).map(({ name }) => name));
  // After missed nights, the previous day's logs may still be in the outbox. Deliveries to a mailbox stay in order.
  const pendingForm = isDated(commit.config, submitter) ? undefined : submitterSettingsOf(submitter).logFormat;
  for (const prefix of Object.values(siteSettingsOf(commit.config).logPrefixes)) {
    for (const form of ["xml", "txt"]) {
      for (const ending of ["", ".pgp", ".aes"].map((encryption) => `.${form}${encryption}`)) {
        if (form === pendingForm || present.has(prefix + ending))
          await commit.move(submitter, `${OUTPUT}/${prefix}${ending}`, `${OUTPUT}/${dated(prefix, day)}${ending}`);
      }
    }
  }
}
