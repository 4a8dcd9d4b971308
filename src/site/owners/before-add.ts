import { existsSync } from "node:fs";
import { readSiteStore } from "../open-store.js";
import type { Site } from "../site.js";
import { findOwner, saveOwner } from "../../store/owners.js";
import { findDepartures, recordDeparture } from "./departures.js";

/**
 * Call it under the configuration's lock. If the id's last owner was removed by hand and no hub has run since, this is
 * the last chance to see that it left.
 */
export async function noteIdIsFree(site: Site, id: string): Promise<void> {
  try {
    await readSiteStore(site, async (db) => {
      if ((await findDepartures(db, site)).includes(id)) await recordDeparture(db, site, id);
      const owner = await findOwner(db, id);
      // Where there is nothing to compare, an entry that is added counts as new, and one that is put back does not.
      if (owner?.state === "absent" && owner.credentials === null)
        await saveOwner(db, { name: id, state: "absent", credentials: "[]" });
    });
  } catch (error) {
    // An id with no mailbox is taken as unused, so that a partner can be added while the database is away.
    if (existsSync(site.paths.mailbox(id))) throw error;
  }
}
