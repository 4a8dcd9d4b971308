// An upload that needs no mailbox: it goes straight to the vault, and its idempotency key commits together with it.
import type { HubContext } from "../daemon/context.js";
import type { Location } from "../mailbox/place.js";
import { stored } from "../schedule/clock.js";
import type { Db, PartsTable } from "../store/tables.js";
import type { Bytes } from "../system/bytes.js";
import { randomId } from "../system/durable.js";
import { addArrival } from "./keep.js";

/** `admit` runs in the arrival's transaction. Where it gives false or throws, nothing is kept. */
export async function receiveDirectly(
  { site, db, clock, log }: HubContext,
  { partner, folder, name }: Location,
  content: Bytes,
  admit: (db: Db, part: PartsTable) => Promise<boolean>,
): Promise<void> {
  const id = randomId();
  const part = await site.vault.put({ file_id: id, position: 0, name: name.split("/").at(-1) ?? name }, content);
  const outcome = { isUnwanted: true };
  try {
    await db.transaction().execute(async (transaction) => {
      if (!(await admit(transaction, part))) return;
      await addArrival(
        transaction,
        site,
        { id, partner: partner.id, folder: folder.name, name, receivedAt: stored(clock.now()) },
        [part],
        false,
      );
      // From here a failure may be of a commit that has happened after all.
      outcome.isUnwanted = false;
    });
  } finally {
    if (outcome.isUnwanted) await site.vault.remove(part);
  }
  if (!outcome.isUnwanted) log.info({ partner: partner.id, file: id, name }, "received");
}
