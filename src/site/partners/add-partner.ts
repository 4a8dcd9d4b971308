import { canLogIn } from "../../config/login.js";
import { remoteServersOf } from "../../config/remote-server.js";
import type { Partner } from "../../config/schema.js";
import { UserError } from "../../system/errors.js";
import type { Site } from "../site.js";
import { withConfigLock } from "./change-config.js";
import { checkEditable } from "./editable.js";
import { withEntry, type PartnerEntry } from "./entries.js";
import { checkChange, explainingErrors, saveChange, type ConfigChange, type NewFiles } from "./save-partner.js";
import { applySettings, type PartnerSettings } from "./set-partner.js";
import { noteIdIsFree } from "../owners/before-add.js";
import { checkWebChange } from "./web-settings.js";

export interface NewPartner extends PartnerSettings {
  id: string;
  exchange: string;
  role?: string;
  /** Settings to start from, such as those of an export. */
  entry?: PartnerEntry;
}

/** Adds a partner to the configuration, and copies its key and password into the site. */
export function addPartner(
  root: string,
  request: NewPartner,
  actor = "hub",
  { fromWeb = false } = {},
): Promise<Partner> {
  const { id } = request;
  return withConfigLock(root, async (before) => {
    requireNew(before, id);
    await checkEditable(before);
    await noteIdIsFree(before, id);
    const change = await planAddition(before, request, actor, fromWeb);
    await saveChange(change);
    return change.after.partner(id);
  });
}

/** Checks the new partner, and writes nothing. */
export function planAddition(before: Site, request: NewPartner, actor: string, fromWeb = false): Promise<ConfigChange> {
  const { id, exchange, role } = request;
  requireNew(before, id);
  return explainingErrors("The partner was not added.", async () => {
    const entry: PartnerEntry = { id, exchange, role, ...request.entry };
    const files: NewFiles = new Map();
    await applySettings(before, id, entry, request, files);
    if (fromWeb) checkWebChange({}, entry, files);
    const after = withEntry(before, id, entry);
    checkReachable(after.partner(id), after);
    await checkChange({ before, after, actor, files }, id);
    return { before, after, actor, files };
  });
}

function requireNew(before: Site, id: string): void {
  if (before.config.partners.has(id))
    throw new UserError(`There is a partner "${id}" already. Change it with batchdock partner set.`);
}

function checkReachable(partner: Partner, { config }: Site): void {
  if (canLogIn(partner)) return;
  if (partner.requireBoth) throw new UserError("  requireBoth needs both --ssh-key and a password (--password-file).");
  if (remoteServersOf(partner).length > 0 || !config.sftp.enabled) return;
  throw new UserError(
    "  It has no way to exchange files. Give it a log-in with --ssh-key or --password-file, or its own server with the setting push or pull.",
  );
}
