// What would become of a file of a given name, from the configuration alone.
import { basename, join } from "node:path/posix";
import type { DateTime } from "luxon";
import type { Config, Partner } from "../../config/schema.js";
import { ENCRYPTION_SUFFIX } from "../../contract/mailbox-names.js";
import { loadLayout } from "../../records/layout/layout-files.js";
import { UserError } from "../../system/errors.js";
import { placeOf, RECORDS, type Naming } from "./output-names.js";
import { recordsExtension } from "./records-output.js";
import { receiversOf, stepsAnswerSender } from "./receivers.js";
import { findRoute, hasLayout, noRoute, unwrappingOf, type Route } from "./routes.js";

export interface Explanation {
  name: string;
  /** Counts from 1. It is null if no route matches. */
  route: number | null;
  match: string[];
  layout: string | null;
  steps: string[];
  /** Its name says that it is an archive, and it would be opened. */
  unpacked: boolean;
  receivers: string[];
  /** The file itself, or its records. A path has ID for the file's id, and # for each digit of a sequence number. */
  deliveries: { partner: string; path: string }[];
  /** Why it would be rejected. */
  rejected: string | null;
}

interface Setting {
  config: Config;
  siteFolder: string;
  now: DateTime;
}

export async function explainRoute(sender: Partner, name: string, setting: Setting): Promise<Explanation> {
  if (sender.exchange !== "feed" || sender.role !== "sender")
    throw new UserError(`Only a feed sender has routes, and ${sender.id} is ${sender.exchange} ${sender.role}.`);
  const route = findRoute(sender, { name });
  const plainName = basename(name).replace(ENCRYPTION_SUFFIX, "");
  const unpacked = unwrappingOf(route).unpack && /\.(zip|gz)$/i.test(plainName);
  // The names of the files in a zip are not known here.
  const hasMembers = unpacked && /\.zip$/i.test(plainName);
  const ownName = unpacked ? plainName.replace(/\.gz$/i, "") : plainName;
  const at = setting.now.setZone(setting.config.timeZone);
  const naming = { name: ownName, sentName: unpacked ? ownName : name, sender: sender.id, id: "ID", at };
  return {
    name,
    route: route ? (route.index ?? 0) + 1 : null,
    match: route?.match ?? [],
    layout: route?.layout ?? null,
    steps: route?.steps.map(({ step }) => step.name) ?? [],
    unpacked,
    receivers: route ? [...new Set([...receiversOf(route), ...(stepsAnswerSender(route) ? [sender.id] : [])])] : [],
    deliveries: route && !hasMembers ? await deliveriesOf(route, naming, setting) : [],
    rejected: route || hasMembers ? null : noRoute(sender).message,
  };
}

async function deliveriesOf(
  route: Route,
  naming: Naming,
  { config, siteFolder }: Setting,
): Promise<Explanation["deliveries"]> {
  let made: string | undefined;
  if (hasLayout(route)) {
    if (route.deliverAs === "none") return [];
    made = `${RECORDS}.${recordsExtension(await loadLayout(route.layout, siteFolder), route.deliverAs)}`;
  }
  return route.deliverTo.map((partner) => {
    const { name, subfolder = "" } = placeOf(route, naming, partner, made);
    return {
      partner,
      path: join("outbound", subfolder, name + suffixesFor(config.partners.get(partner), route, name)),
    };
  });
}

function suffixesFor(receiver: Partner | undefined, { zip }: Route, name: string): string {
  const isZipped = (zip || receiver?.zipOutputs) && !/\.zip$/i.test(name);
  return (isZipped ? ".zip" : "") + (receiver?.aesKey ? ".aes" : receiver?.pgpKey ? ".pgp" : "");
}
