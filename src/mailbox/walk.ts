import type { BigIntStats } from "node:fs";
import { lstat, readdir } from "node:fs/promises";
import { join } from "node:path";
import { unlessMissing } from "../system/errors.js";

export interface Entry {
  /** The path below the folder that was walked, with forward slashes. */
  name: string;
  stats: BigIntStats;
}

/** By name. Links are not followed, and whatever vanishes meanwhile is left out. */
export async function listEntries(folder: string): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (const name of ((await unlessMissing(readdir(folder))) ?? []).sort()) {
    const stats = await unlessMissing(lstat(join(folder, name), { bigint: true }));
    if (stats) entries.push({ name, stats });
  }
  return entries;
}

/** All that is below a folder, at any depth, each folder before what it holds. */
export async function walk(folder: string): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (const entry of await listEntries(folder)) {
    entries.push(entry);
    if (!entry.stats.isDirectory()) continue;
    for (const { name, stats } of await walk(join(folder, entry.name)))
      entries.push({ name: `${entry.name}/${name}`, stats });
  }
  return entries;
}

export async function walkFiles(folder: string): Promise<Entry[]> {
  return (await walk(folder)).filter(({ stats }) => !stats.isDirectory());
}
