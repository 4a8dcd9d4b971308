// One look at a partner's server. It changes nothing, there or here.
import type { Pull } from "../../../config/pull.js";
import type { Config, Partner } from "../../../config/schema.js";
import type { Folder, Inbox } from "../../../contract/exchange.js";
import { triggerSuffix } from "../../../contract/mailbox-names.js";
import { folderOf, roleOf } from "../../../exchanges/index.js";
import { knownFiles, type KnownFile } from "../../../store/pulled-files.js";
import type { Db } from "../../../store/tables.js";
import { sumOf } from "../../../system/collections.js";
import type { RemoteServer } from "../../sftp-client/remote-server.js";
import { FarFolder, type FarEntry } from "./far-folder.js";
import { OwnOutputs } from "./own-outputs.js";
import { planPull, type Plan, type Skipped } from "./plan.js";

export type PulledPartner = Partner & { pull: Pull };

export function isPulled(partner: Partner | undefined): partner is PulledPartner {
  return partner?.pull !== undefined;
}

export function inboxOf(partner: PulledPartner): Folder & { inbox: Inbox } {
  const { into } = partner.pull;
  const folder = into ? folderOf(partner, into) : roleOf(partner).folders.find(({ inbox }) => inbox);
  if (!folder?.inbox) throw new Error(`${partner.id} has no inbox to pull into.`);
  return { ...folder, inbox: folder.inbox };
}

export interface Look extends Plan {
  listing: FarEntry[];
  known: Map<string, KnownFile>;
  own: OwnOutputs;
}

export async function look(far: FarFolder, partner: PulledPartner, config: Config, db: Db | undefined): Promise<Look> {
  const { inbox } = inboxOf(partner);
  const suffix = triggerSuffix(partner, inbox);
  const listing = await far.list(suffix);
  const known = db ? await knownFiles(db, partner.id) : new Map<string, KnownFile>();
  const own = await OwnOutputs.among(listing, far, config, db);
  const rules = { pull: partner.pull, inbox, triggerSuffix: suffix, limits: config.limits, known };
  return { listing, known, own, ...planPull(listing, { ...rules, isOurs: (entry) => own.isCertain(entry) }) };
}

export interface Survey {
  /** What a pull would fetch once it is whole, in order. */
  fetched: { name: string; size: number }[];
  skipped: Skipped[];
}

/** For `partner test`. Without a database, it does not know what has been fetched before. */
export async function surveyPull(
  server: RemoteServer,
  partner: Partner,
  config: Config,
  db: Db | undefined,
): Promise<Survey> {
  if (!isPulled(partner)) return { fetched: [], skipped: [] };
  const { batches, skipped, own } = await look(new FarFolder(server, partner.pull), partner, config, db);
  const fetched: Survey["fetched"] = [];
  for (const { name, files } of batches.flatMap(({ arrivals }) => arrivals)) {
    if (files.some((file) => own.isLikely(file)))
      skipped.push({ name, reason: "It has the name and size of a file that the hub has pushed there." });
    else fetched.push({ name, size: sumOf(files, ({ size = 0 }) => size) });
  }
  return { fetched, skipped };
}
