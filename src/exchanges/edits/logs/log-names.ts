// A log's name has its date unless the site leaves that out. Either way, no log takes the place of another.
import type { DateTime } from "luxon";
import type { Config, Partner } from "../../../config/schema.js";
import type { Commit } from "../../../contract/commit.js";
import type { LogKind } from "./log-files.js";
import { OUTPUT, siteSettingsOf, submitterSettingsOf } from "../settings.js";

/** A push replaces any file of its name, and the hub cannot tell whether that one has been read. */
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

/** Gives its date to each log of `day` that still lies in the mailbox without one. */
export async function renameUnfetchedLogs(commit: Commit, submitter: Partner, day: DateTime): Promise<void> {
  const present = new Set((await commit.listMailbox(submitter, OUTPUT)).map(({ name }) => name));
  // After missed nights, the logs of the day before may still be on their way. A mailbox's deliveries keep their order.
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
