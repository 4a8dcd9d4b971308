import type { Reader } from "../../contract/reader.js";
import { randomId } from "../../system/durable.js";
import { UserError } from "../../system/errors.js";
import { deletePartnerEntry } from "../partners/change-partner.js";
import type { Site } from "../site.js";
import { openItemsOf } from "./open-items.js";

export interface Removal {
  /** An id, or the retired name of a partner whose work was left open. */
  id: string;
  actor: string;
  /** Gives up what is unfinished. */
  force: boolean;
}

/** The hub's part of a removal, once the entry has left the configuration. */
export interface RetireWork {
  /** As for an action, it makes a repeat of the request harmless. */
  requestId: string;
  retire: string;
  actor: string;
  force: boolean;
}

/**
 * Returns a sentence on what it did. `run` hands work to a hub that has read the changed configuration. If this is
 * interrupted, the partner is as one that was removed by hand, and running it again completes the removal.
 */
export async function removePartner(
  reader: Reader,
  site: Site,
  { id, actor, force }: Removal,
  run: (work: RetireWork) => Promise<{ message?: string }>,
): Promise<string> {
  const left = (await openItemsOf(reader, site.paths, id)).filter(({ isUnfinished }) => isUnfinished);
  if (left.length > 0 && !force) {
    throw new UserError(
      `${id} was not removed, because work would be left unfinished. ${left.map(({ what }) => what).join(". ")}. Finish that first, or force the removal with --force.`,
    );
  }
  if (site.config.partners.has(id)) await deletePartnerEntry(site.paths.root, id, actor);
  return (await run({ requestId: randomId(), retire: id, actor, force })).message ?? "";
}
