import { createReadStream } from "node:fs";
import { rm, stat } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import { folderOf, roleOf } from "../../../exchanges/index.js";
import { listClaims } from "../claim/claims.js";
import { isRepeatedTrigger, isTrigger, waitingTrigger } from "./closed-batch.js";
import type { Trigger } from "../../mailbox/trigger.js";
import { readSiteStore } from "../../../site/open-store.js";
import type { Site } from "../../../site/site.js";
import { formatSize } from "../../../system/bytes.js";
import { makeFolder, randomId, writeSynced } from "../../../system/durable.js";
import { aboutFile, UserError } from "../../../system/errors.js";
import { oneOf } from "../../../system/text.js";
import { isTemporary, triggerSuffix } from "../../../contract/mailbox-names.js";
import { isFinal, placeFile, type Location } from "../../mailbox/place.js";
import { walkFiles } from "../../../contract/mailbox-walk.js";

/** Puts files and folders in a partner's mailbox as an upload would, triggers last. Returns a line about each. */
export async function submitFiles(
  site: Site,
  partnerId: string,
  destination: string,
  paths: string[],
): Promise<string[]> {
  const partner = site.partner(partnerId);
  const [folderName = "", ...below] = destination.split("/").filter((part) => part !== "" && part !== ".");
  const folder = folderOf(partner, folderName);
  if (!folder?.inbox || below.includes("..")) {
    const inboxes = roleOf(partner).folders.flatMap(({ name, inbox }) => (inbox ? [name] : []));
    throw new UserError(`${partnerId} does not send to "${destination}". Use ${oneOf(inboxes)}.`);
  }

  const files = (await Promise.all(paths.map((path) => aboutFile(path, () => filesAt(path))))).flat();
  const { uploadBytes } = site.config.limits;
  const large = files.find(({ size }) => size > uploadBytes);
  if (large) throw new UserError(`${large.path} exceeds the limit of ${formatSize(uploadBytes)} (limits.uploadBytes).`);
  const suffix = triggerSuffix(partner, folder.inbox);
  const locationOf = ({ name }: LocalFile): Location => ({ partner, folder, name: [...below, name].join("/") });
  const triggers = files.filter((file) => isTrigger(locationOf(file)));
  const data = files.filter((file) => !isTrigger(locationOf(file)));
  await refuseLosses(site, data.map(locationOf));

  await makeFolder(site.paths.uploads);
  const placed: string[] = [];
  for (const file of [...data, ...triggers]) {
    const { name } = locationOf(file);
    if (await isRepeatedTrigger(site.paths, locationOf(file), (found) => isClaimed(site, partnerId, found))) {
      placed.push(`${folder.name}/${name} (it was there already, and no file has arrived for it since)`);
      continue;
    }
    const staged = join(site.paths.uploads, `submit-${randomId()}`);
    try {
      await writeSynced(staged, createReadStream(file.path));
      await placeFile(site.paths, staged, locationOf(file));
    } finally {
      await rm(staged, { force: true });
    }
    placed.push(`${folder.name}/${name}${isTemporary(name) ? " (a temporary name: it waits for its rename)" : ""}`);
  }
  if (suffix && triggers.length === 0) placed.push(`nothing is processed until its ${suffix} trigger follows`);
  return placed;
}

/** Runs before anything is placed, so that a refusal leaves no partial batch. */
async function refuseLosses(site: Site, locations: Location[]): Promise<void> {
  const names = new Set<string>();
  for (const location of locations) {
    const path = `${location.folder.name}/${location.name}`;
    if (names.has(path) && !isFinal(location))
      throw new UserError(`Two of the files would be ${path}, and one would replace the other. Rename one.`);
    names.add(path);
    const trigger = await waitingTrigger(site.paths, location, (found) => isClaimed(site, location.partner.id, found));
    if (trigger)
      throw new UserError(
        `${path} is in the batch of ${trigger.name}, which has not been taken yet. Run "batchdock run sweep" first.`,
      );
  }
}

/** The claims are read first, because a trigger moves from there to the database. */
async function isClaimed(site: Site, partnerId: string, { identity }: Trigger): Promise<boolean> {
  const claims = await listClaims(site.paths, partnerId, { clear: false });
  if (claims.some(({ trigger }) => trigger?.identity === identity)) return true;
  const imported = await readSiteStore(site, (db) =>
    db
      .selectFrom("files")
      .select("open_trigger")
      .where("open_trigger", "is not", null)
      .where("partner", "=", partnerId)
      .execute(),
  );
  return imported.some(({ open_trigger }) => (JSON.parse(open_trigger ?? "") as Trigger).identity === identity);
}

interface LocalFile {
  path: string;
  name: string;
  size: number;
}

async function filesAt(path: string): Promise<LocalFile[]> {
  const stats = await stat(path);
  const name = basename(resolve(path));
  if (!stats.isDirectory()) return [{ path, name, size: stats.size }];
  return (await walkFiles(path)).map((entry) => ({
    path: join(path, entry.name),
    name: `${name}/${entry.name}`,
    size: Number(entry.stats.size),
  }));
}
