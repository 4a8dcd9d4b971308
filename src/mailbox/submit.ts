import { createReadStream } from "node:fs";
import { rm, stat } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import { folderOf, roleOf } from "../exchanges/index.js";
import type { Site } from "../site/site.js";
import { formatSize } from "../system/bytes.js";
import { makeFolder, randomId, writeSynced } from "../system/durable.js";
import { aboutFile, UserError } from "../system/errors.js";
import { oneOf } from "../system/text.js";
import { hasSuffix, isTemporary, triggerSuffix } from "./names.js";
import { placeFile } from "./place.js";
import { walkFiles } from "./walk.js";

/** Puts files and folders in a partner's mailbox as an upload would, triggers last. Gives a line about each. */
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
  if (large) throw new UserError(`${large.path} passes the limit of ${formatSize(uploadBytes)} (limits.uploadBytes).`);
  const suffix = triggerSuffix(partner, folder.inbox);
  const isTrigger = ({ name }: LocalFile): number => Number(suffix !== undefined && hasSuffix(name, suffix));

  await makeFolder(site.paths.uploads);
  const placed: string[] = [];
  for (const file of files.toSorted((a, b) => isTrigger(a) - isTrigger(b))) {
    const staged = join(site.paths.uploads, `submit-${randomId()}`);
    const name = [...below, file.name].join("/");
    try {
      await writeSynced(staged, createReadStream(file.path));
      await placeFile(site.paths, staged, { partner, folder, name });
    } finally {
      await rm(staged, { force: true });
    }
    placed.push(`${folder.name}/${name}${isTemporary(name) ? " (a temporary name: it waits for its rename)" : ""}`);
  }
  if (suffix && !files.some(isTrigger)) placed.push(`nothing is taken until its ${suffix} trigger follows`);
  return placed;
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
