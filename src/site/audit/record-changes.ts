// The database has the settings as the trail last described them. Whoever finds them different adds the entries and
// replaces them, in one transaction, so each change is recorded once, by any node or command.
import { createHash } from "node:crypto";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { addAuditEntry, type NewEntry } from "../../store/audit.js";
import { lockPipeline } from "../../store/locks.js";
import { readFact, writeFact } from "../../store/signed-facts.js";
import { checkSiteKey } from "../../store/store.js";
import type { Db } from "../../store/tables.js";
import { tryLock } from "../lock.js";
import { Site } from "../site.js";
import { noteNames, readNote, removeNote, type ChangeNote } from "./change-notes.js";
import { describeChanges, settingsOf, withKnownContents, type Settings } from "./settings.js";

const RECORDED = "audit-settings";
const LOADED = "configuration";
export const CHANGE_ACTION = "configuration-change";
/** The actor of whatever no command or request did. The hub cannot know who had the editor. */
const BY_HAND = "hand-edit";

interface Recorded {
  revision: number;
  settings: Settings;
  /** These are in the trail, though a crash may have left them on disk. */
  notes: string[];
}

interface Step {
  settings: Settings;
  actor: string;
  at?: string;
  remark?: string;
}

/** Records when the hub first ran with each version of the file, comments included. */
export async function recordLoad(db: Db, { configText, keyring }: Site): Promise<void> {
  const fact = { name: LOADED, value: createHash("sha256").update(configText).digest("hex") };
  if ((await lastLoaded(db)) === fact.value) return;
  await db.transaction().execute(async (transaction) => {
    await lockPipeline(transaction);
    if ((await lastLoaded(transaction)) === fact.value) return;
    await transaction
      .insertInto("site")
      .values(fact)
      .onConflict((conflict) => conflict.column("name").doUpdateSet(fact))
      .execute();
    const detail = `Loaded the configuration with the SHA-256 ${fact.value}.`;
    await addAuditEntry(transaction, keyring, { actor: "hub", action: "configuration", detail });
  });
}

async function lastLoaded(db: Db): Promise<string | undefined> {
  return (await db.selectFrom("site").select("value").where("name", "=", LOADED).executeTakeFirst())?.value;
}

/** Returns false if a change is being made, or another process got in between. Then call it again later. */
export async function recordChanges(db: Db, site: Site): Promise<boolean> {
  const { keyring } = site;
  // In this order: what is read from the disk is then never older than what is recorded.
  const recorded = await readFact<Recorded>(db, keyring, RECORDED);
  const names = await noteNames(site);
  const notes: ChangeNote[] = [];
  for (const name of names) {
    const note = recorded?.notes.includes(name) ? undefined : await readNote(site, name);
    if (note && !note.after && name === names.at(-1) && isBeingEdited(site)) return false;
    // An unfinished note may have been finished before the lock was tried.
    const finished = note?.after ? note : note && (await readNote(site, name));
    if (finished) notes.push(finished);
  }
  // A file that this site was not made from is either invalid, or about to be loaded.
  const isCurrent = (await Site.load(site.paths.root, site).catch(() => undefined)) === site;
  const current = isCurrent ? await settingsOf(site) : undefined;
  if (!isDeepStrictEqual(await noteNames(site), names)) return false;
  if (!current && notes.at(-1) && !notes.at(-1)?.after) return false;

  const steps = stepsOf(notes, current);
  let settings = recorded?.settings ?? steps[0]?.settings;
  if (!settings) return true;
  const entries: NewEntry[] = [];
  for (const { actor, at, remark = "", ...step } of steps) {
    const next = withKnownContents(step.settings, settings);
    for (const sentence of describeChanges(settings, next))
      entries.push({ actor, at, action: CHANGE_ACTION, detail: sentence + remark });
    settings = next;
  }
  if (entries.length > 0 || !isDeepStrictEqual(settings, recorded?.settings)) {
    const next: Recorded = { revision: (recorded?.revision ?? 0) + 1, settings, notes: names };
    if (!(await store(db, site, next, entries))) return false;
  }
  for (const name of names) await removeNote(site, name);
  return true;
}

/** For a command that reads the trail, since no daemon may have run after the changes. */
export async function recordNotedChanges(db: Db, site: Site): Promise<void> {
  if ((await noteNames(site)).length === 0) return;
  await checkSiteKey(db, site.keyring);
  await recordChanges(db, site);
}

function stepsOf(notes: ChangeNote[], current: Settings | undefined): Step[] {
  const steps = notes.flatMap(({ actor, at, before, after }, index): Step[] => [
    { settings: before, actor: BY_HAND, at },
    {
      settings: after ?? notes[index + 1]?.before ?? current ?? before,
      actor,
      at,
      remark: after ? undefined : " The change was interrupted, so this may include a later edit by hand.",
    },
  ]);
  return current ? [...steps, { settings: current, actor: BY_HAND }] : steps;
}

function store(db: Db, { keyring }: Site, next: Recorded, entries: NewEntry[]): Promise<boolean> {
  return db.transaction().execute(async (transaction) => {
    await lockPipeline(transaction);
    const revision = (await readFact<Recorded>(transaction, keyring, RECORDED))?.revision ?? 0;
    if (revision !== next.revision - 1) return false;
    // Expected once, at the upgrade. Later it means that somebody removed the record to hide a change.
    if (revision === 0 && (await lastLoaded(transaction)) !== undefined) {
      const detail = "Found no record of the earlier settings. Changes are described from here on.";
      await addAuditEntry(transaction, keyring, { actor: "hub", action: "configuration", detail });
    }
    for (const entry of entries) await addAuditEntry(transaction, keyring, entry);
    await writeFact(transaction, keyring, RECORDED, next);
    return true;
  });
}

function isBeingEdited({ paths }: Site): boolean {
  const lock = tryLock(join(paths.data, "config.lock"));
  lock?.release();
  return !lock;
}
