import { stat } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { parseDocument, type Document } from "yaml";
import { writeWhole } from "../system/durable.js";
import { tryLock } from "./lock.js";
import { Site } from "./site.js";

/** Two concurrent changes would overwrite each other, so `change` gets the site as reloaded under a lock. */
export async function withConfigLock<Result>(root: string, change: (site: Site) => Promise<Result>): Promise<Result> {
  const lockPath = join((await Site.load(root)).paths.data, "config.lock");
  let lock = tryLock(lockPath);
  for (; !lock; lock = tryLock(lockPath)) await delay(25);
  try {
    return await change(await Site.load(root));
  } finally {
    lock.release();
  }
}

/** The site as an edit would make it, with the configuration's comments kept. Nothing is written yet. */
export function edited(site: Site, edit: (document: Document) => void): Site {
  const document = parseDocument(site.configText, { schema: "failsafe" });
  edit(document);
  return new Site(site.paths, document.toString({ lineWidth: 0, flowCollectionPadding: false }));
}

export async function saveConfig({ paths, configText }: Site): Promise<void> {
  await writeWhole(paths.config, [Buffer.from(configText)], (await stat(paths.config)).mode);
}
