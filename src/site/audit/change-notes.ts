// A command or the console leaves a note of who changes the configuration, before it changes anything. So a daemon that
// sees the new file first cannot take it for a hand edit, and an edit needs no database.
import { readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { readSigned, signed } from "../../store/signed-facts.js";
import { makeFolder, randomId, writeWhole } from "../../system/durable.js";
import { unlessMissing } from "../../system/errors.js";
import { Site } from "../site.js";
import { settingsOf, type Settings } from "./settings.js";

export interface ChangeNote {
  version: 1;
  actor: string;
  at: string;
  before: Settings;
  /** Absent while the change is being made, and after a crash in it. */
  after?: Settings;
}

/** Call it under the configuration's lock. `work` does all the writing, of key files too. */
export async function auditedChange<Result>(site: Site, actor: string, work: () => Promise<Result>): Promise<Result> {
  const last = (await noteNames(site)).at(-1);
  // The number keeps the order, whatever the nodes' clocks say.
  const name = `${String(parseInt(last ?? "0") + 1).padStart(9, "0")}-${randomId()}.json`;
  const note: ChangeNote = { version: 1, actor, at: new Date().toISOString(), before: await settingsOf(site) };
  await makeFolder(site.paths.changeNotes);
  await saveNote(site, name, note);
  const result = await work().catch(async (error: unknown) => {
    await removeNote(site, name);
    throw error;
  });
  try {
    await saveNote(site, name, { ...note, after: await settingsOf(await Site.load(site.paths.root, site)) });
  } catch {
    // The change is made, and the unfinished note still names its author.
  }
  return result;
}

/** The oldest first. */
export async function noteNames({ paths }: Site): Promise<string[]> {
  return ((await unlessMissing(readdir(paths.changeNotes))) ?? [])
    .filter((name) => /^\d+-\w+\.json$/.test(name))
    .sort();
}

/** Returns `undefined` for a note that is gone or forged. */
export async function readNote({ paths, keyring }: Site, name: string): Promise<ChangeNote | undefined> {
  const text = await unlessMissing(readFile(join(paths.changeNotes, name), "utf8"));
  return readSigned(keyring, name, text ?? "") as ChangeNote | undefined;
}

export function removeNote({ paths }: Site, name: string): Promise<void> {
  return rm(join(paths.changeNotes, name), { force: true });
}

function saveNote({ paths, keyring }: Site, name: string, note: ChangeNote): Promise<void> {
  return writeWhole(join(paths.changeNotes, name), [Buffer.from(signed(keyring, name, note))], 0o644);
}
