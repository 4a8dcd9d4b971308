// The one way in which commands, the API and the console change a partner in batchdock.yaml.
import type { Partner } from "../../config/schema.js";
import { UserError } from "../../system/errors.js";
import type { Site } from "../site.js";
import { withConfigLock } from "./change-config.js";
import { checkEditable, ConfigConflictError } from "./editable.js";
import { entryOf, versionOfEntry, withEntry, type PartnerEntry } from "./entries.js";
import { checkChange, explainingErrors, saveChange, type NewFiles } from "./save-partner.js";
import { checkWebChange } from "./web-settings.js";

export interface EditContext {
  /** As it is under the lock, before the edit. */
  site: Site;
  partner: Partner;
  /** What the edit adds here is checked and written with it. */
  files: NewFiles;
}

/** Changes `entry` in place. It may throw a `UserError` to refuse. */
export type PartnerEdit = (entry: PartnerEntry, context: EditContext) => void | Promise<void>;

export interface ChangeOptions {
  /** The `versionOfEntry` that the person saw. */
  version?: string;
  /** Allows only what `WEB_SETTINGS` lists. */
  fromWeb?: boolean;
}

export interface ChangedPartner {
  site: Site;
  partner: Partner;
  /** False if all was as asked already. */
  changed: boolean;
}

export function changePartner(
  root: string,
  id: string,
  actor: string,
  edit: PartnerEdit,
  options: ChangeOptions = {},
): Promise<ChangedPartner> {
  return withConfigLock(root, async (before) => {
    const entry = await entryToChange(before, id, options);
    const files: NewFiles = new Map();
    const change = await explainingErrors(`${id} was not changed.`, async () => {
      const old = before.partner(id);
      await edit(entry, { site: before, partner: old, files });
      if (options.fromWeb) checkWebChange(entryOf(before, id), entry, files, old);
      // Its history and its open work belong to these.
      if (entry.id !== id || entry.exchange !== old.exchange || (entry.role ?? old.role) !== old.role) refuseIdentity();
      const after = withEntry(before, id, entry);
      if (after.partner(id).role !== old.role) refuseIdentity();
      await checkChange({ before, after, actor, files }, id);
      return { before, after, actor, files };
    });
    const changed = change.after.configText !== before.configText || files.size > 0;
    if (changed) await saveChange(change);
    return { site: change.after, partner: change.after.partner(id), changed };
  });
}

function refuseIdentity(): never {
  throw new UserError("  A partner keeps its id, exchange and role. Add a new partner, or set loginName.");
}

export function suspendPartner(root: string, id: string, actor: string): Promise<ChangedPartner> {
  return changePartner(root, id, actor, (entry, { partner }) => {
    if (!partner.suspended) entry.suspended = "true";
  });
}

export function resumePartner(root: string, id: string, actor: string): Promise<ChangedPartner> {
  return changePartner(root, id, actor, (entry, { partner }) => {
    if (partner.suspended) delete entry.suspended;
  });
}

/** Deletes the entry and nothing else. `prepare` runs under the lock, once the result is known to be valid. */
export function deletePartnerEntry(
  root: string,
  id: string,
  actor: string,
  options: ChangeOptions & { prepare?: (before: Site, after: Site) => Promise<void> } = {},
): Promise<Site> {
  return withConfigLock(root, async (before) => {
    await entryToChange(before, id, options);
    const after = await explainingErrors(`${id} was not removed.`, () => withEntry(before, id, undefined));
    await options.prepare?.(before, after);
    await saveChange({ before, after, actor, files: new Map() });
    return after;
  });
}

async function entryToChange(site: Site, id: string, { version }: ChangeOptions): Promise<PartnerEntry> {
  const entry = entryOf(site, id);
  await checkEditable(site);
  if (version !== undefined && version !== versionOfEntry(entry))
    throw new ConfigConflictError(
      `Someone has changed ${id} since you read it. Reload it, and make your change again.`,
    );
  return entry;
}
