import type { OpenItem } from "../../../contract/leaving.js";
import { secretHash } from "../../../site/accounts/secrets.js";
import { openItemsOf } from "../../../site/owners/open-items.js";
import { removePartner } from "../../../site/owners/remove.js";
import { whyNotEditable } from "../../../site/partners/editable.js";
import { entryOf, versionOfEntry } from "../../../site/partners/entries.js";
import { findOwner } from "../../../store/owners.js";
import { UserError } from "../../../system/errors.js";
import { notFound, type RequestContext } from "../request-context.js";
import { applyChange } from "./partner-changes.js";

export interface RemovalPreview {
  open: OpenItem[];
  needsForce: boolean;
  /** Changes with the partner's entry and with its unfinished work. */
  version: string;
  whyNotEditable: string | null;
}

/** `name` may also be that of a partner which was removed by hand, and has left work open. */
export async function previewRemoval(context: RequestContext, name: string): Promise<RemovalPreview> {
  const { site } = context.web.hub;
  const isConfigured = site.config.partners.has(name);
  if (!isConfigured && ((await findOwner(context.db, name))?.state ?? "vacant") === "vacant") throw notFound();
  const open = await openItemsOf(context, site.paths, name);
  const unfinished = open.filter(({ isUnfinished }) => isUnfinished).map(({ what }) => what);
  const entry = isConfigured && versionOfEntry(entryOf(site, name));
  return {
    open,
    needsForce: unfinished.length > 0,
    version: secretHash(JSON.stringify([entry, unfinished])).slice(0, 16),
    whyNotEditable: (isConfigured ? await whyNotEditable(site) : undefined) ?? null,
  };
}

/** With a preview's `version`, it is refused if that preview is out of date. Returns a sentence on what was done. */
export async function removeFromWeb(
  context: RequestContext,
  name: string,
  { force = false, version }: { force?: boolean; version?: string },
): Promise<string> {
  const { web, actor } = context;
  const preview = await previewRemoval(context, name);
  if (preview.whyNotEditable) throw new UserError(preview.whyNotEditable);
  if (version !== undefined && version !== preview.version)
    throw new UserError(`${name} was not removed, because its settings or its open work have changed. Look again.`);
  if (preview.needsForce && !force) {
    const left = preview.open.filter(({ isUnfinished }) => isUnfinished).map(({ what }) => `${what}.`);
    throw new UserError(
      `${name} was not removed, because work would be left unfinished. ${left.join(" ")} Finish that first, or force the removal.`,
    );
  }
  return removePartner(context, web.hub.site, { id: name, actor, force }, async (work) => {
    // A node that still has the partner could go on working under its id.
    const [warning] = await applyChange(context);
    if (warning) throw new UserError(`${warning} Fix that, and remove ${name} again.`);
    return web.hub.run(work);
  });
}
