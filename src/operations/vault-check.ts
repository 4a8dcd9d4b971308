import { existsSync } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import { join, relative } from "node:path";
import type { Site } from "../site/site.js";
import { storedParts } from "../store/files.js";
import type { Db } from "../store/tables.js";
import { unlessMissing } from "../system/errors.js";
import { plural } from "../system/text.js";
import type { Observation } from "./check.js";

const NAMES_SHOWN = 10;
/** A newer file may belong to a transaction that is still open. */
const UNLISTED_AFTER_MS = 6 * 3_600_000;

/** Compares the vault with what the database lists, in both directions. */
export async function checkVault({ vault, paths }: Site, db: Db): Promise<Observation> {
  const [lost, listed] = [new Set<string>(), new Set<string>()];
  for await (const parts of storedParts(db)) {
    for (const part of parts) {
      listed.add(relative(paths.vault, vault.pathOf(part)));
      if (!existsSync(vault.pathOf(part))) lost.add(part.file_id);
    }
  }
  if (lost.size > 0)
    return {
      problem: `It lacks the content of ${plural(lost.size, "file")}: ${some([...lost])}. Copy it from a backup.`,
    };
  const unlisted = await unlistedFiles(paths.vault, listed);
  if (unlisted.length === 0) return `It has the ${plural(listed.size, "part")} that the database lists.`;
  return {
    warning: `data/vault has ${plural(unlisted.length, "file")} that the database does not list, so retention and key rotation leave them out: ${some(unlisted)}. Unless the database was put back to an earlier state, they are left from work that failed, and can be removed.`,
  };
}

async function unlistedFiles(root: string, listed: Set<string>): Promise<string[]> {
  const unlisted: string[] = [];
  for (const name of (await unlessMissing(readdir(root, { recursive: true }))) ?? []) {
    const stats = listed.has(name) ? undefined : await unlessMissing(stat(join(root, name)));
    if (stats?.isFile() && Date.now() - stats.mtimeMs > UNLISTED_AFTER_MS) unlisted.push(name);
  }
  return unlisted.sort();
}

function some(names: string[]): string {
  return names.slice(0, NAMES_SHOWN).join(", ");
}
